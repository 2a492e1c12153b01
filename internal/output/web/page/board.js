// A chessboard to print.

const MARGIN_MM = 10;

/** Returns a drawing at true size. @param {number} columns @param {number} rows of inner corners @param {number} side in millimetres */
export function boardDrawing(columns, rows, side) {
  const [width, height] = [(columns + 1) * side + 2 * MARGIN_MM, (rows + 1) * side + 2 * MARGIN_MM];
  let squares = "";
  for (let y = 0; y <= rows; y++) {
    for (let x = y % 2; x <= columns; x += 2) squares += `M${MARGIN_MM + x * side} ${MARGIN_MM + y * side}h${side}v${side}h-${side}z`;
  }
  const frame = `xmlns="http://www.w3.org/2000/svg" width="${width}mm" height="${height}mm" viewBox="0 0 ${width} ${height}"`;
  return new Blob([`<svg ${frame}><rect width="100%" height="100%" fill="#fff"/><path d="${squares}"/></svg>\n`], { type: "image/svg+xml" });
}
