// Reading a chart as a person would.

export const percent = (fraction) => `${(100 * fraction).toFixed(2)}%`.replace('-', '−');

export const money = (amount) => Math.round(amount).toLocaleString('en-US').replace('-', '−');

export async function readout(page) {
  return (await page.locator('.readout').first().innerText()).replace(/\s+/g, ' ');
}

/** Where the red pixels lie, on average, against the blue line's in the same columns. */
export function breachMarks(page) {
  return page
    .locator('canvas')
    .first()
    .evaluate((canvas) => {
      const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const [red, blue] = [[], []];
      for (let i = 0; i < data.length; i += 4) {
        const point = { x: (i / 4) % width, y: Math.floor(i / 4 / width) };
        if (data[i] > 160 && data[i + 1] < 60 && data[i + 3] > 200) red.push(point);
        if (data[i] < 50 && data[i + 2] > 160 && data[i + 3] > 200) blue.push(point);
      }
      const columns = new Set(red.map(({ x }) => x));
      const [redY, blueY] = [red, blue.filter(({ x }) => columns.has(x))].map(
        (points) => points.reduce((sum, { y }) => sum + y, 0) / points.length,
      );
      return { areAboveVar: redY < blueY, areBelowVar: redY > blueY };
    });
}
