// A loop that parses each line of a file, in large pieces and with no await between lines. Argument: the file.
import { createReadStream } from 'node:fs';

let rest = '';
for await (const piece of createReadStream(process.argv[2], { encoding: 'utf8', highWaterMark: 1 << 18 })) {
  const lines = (rest + String(piece)).split('\n');
  rest = lines.pop() ?? '';
  for (const line of lines) JSON.parse(line);
}
