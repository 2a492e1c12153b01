// Times Boykov-Kolmogorov max-flow on a two-label problem: maxflow WIDTH HEIGHT REPEAT < floats.
// Each pixel has four floats: its two costs, and the weights to the right and down.
// Prints the least energy and the shortest time in milliseconds, which includes filling the graph.
#include <maxflow.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <string>
#include <vector>

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    const int width = std::stoi(argv[1]), height = std::stoi(argv[2]), count = width * height;
    std::vector<std::array<float, 4>> pixels(count);
    if (std::fread(pixels.data(), sizeof pixels[0], count, stdin) != pixels.size()) return 1;
    maxflow::Graph_DDD graph(count, 2 * count);
    double energy = 0, shortest = 1e30;
    for (int run = std::stoi(argv[3]); run > 0; run--) {
        const auto start = std::chrono::steady_clock::now();
        graph.reset();
        graph.add_node(count);
        for (int i = 0; i < count; i++) {
            const auto [first, second, right, down] = pixels[i];
            graph.add_tweights(i, first, second);
            if (i % width + 1 < width) graph.add_edge(i, i + 1, right, right);
            if (i + width < count) graph.add_edge(i, i + width, down, down);
        }
        energy = graph.maxflow();
        shortest = std::min(shortest, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    }
    std::printf("%.17g %g\n", energy, shortest);
}
