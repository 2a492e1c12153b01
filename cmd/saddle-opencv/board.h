#ifdef __cplusplus
extern "C" {
#endif

typedef enum { CHESSBOARD, DOTS, STAGGERED_DOTS } board_kind;

// find_board writes x and y of columns × rows points and returns 1, or returns 0 without a whole board.
int find_board(float *points, board_kind kind, int columns, int rows, unsigned char *grey, int width, int height);

#ifdef __cplusplus
}
#endif
