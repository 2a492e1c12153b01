// Prints what one core does in a nanosecond at best: AVX2 additions, and AVX2 loads and stores that
// go to the second-level cache.
#include <immintrin.h>
#include <stdio.h>
#include <time.h>

enum { VECTORS = 4096, ROUNDS = 200, SUMS = 12 }; // two arrays of 128 KB

static __m256i from[VECTORS], to[VECTORS];

static void add(void) {
	for (int i = 0; i < VECTORS; i++)
		__asm__ volatile(".irp r,1,2,3,4,5,6,7,8,9,10,11,12\n vpaddw %%ymm0, %%ymm\\r, %%ymm\\r\n .endr" ::: "xmm1", "xmm2",
			"xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12");
}

static void accumulate(void) {
	for (int i = 0; i < VECTORS; i++) to[i] = _mm256_add_epi16(to[i], from[i]);
	__asm__ volatile("" ::"r"(from), "r"(to) : "memory");
}

static double fastest(void (*work)(void), int operations) {
	double best = 0;
	for (int attempt = 0; attempt < 100; attempt++) {
		struct timespec start, end;
		clock_gettime(CLOCK_MONOTONIC, &start);
		for (int round = 0; round < ROUNDS; round++) work();
		clock_gettime(CLOCK_MONOTONIC, &end);
		double rate = (double)operations * ROUNDS / (1e9 * (end.tv_sec - start.tv_sec) + end.tv_nsec - start.tv_nsec);
		if (rate > best) best = rate;
	}
	return best;
}

int main(void) {
	for (int i = 0; i < VECTORS; i++) from[i] = _mm256_set1_epi32(i);
	printf("%f %f\n", fastest(add, SUMS * VECTORS), fastest(accumulate, 3 * VECTORS));
	return 0;
}
