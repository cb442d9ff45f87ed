// Passes TCP connections on to a port on loopback, a millisecond late in each direction. Not every kernel has netem.
// Usage: node bench/delay.js ADDRESS PORT
import { createConnection, createServer } from 'node:net';

const [address, port] = process.argv.slice(2);
const DELAY_MS = 1;

function forward(from, to) {
  from.on('data', (bytes) => setTimeout(() => to.write(bytes), DELAY_MS));
  from.on('error', () => {}).on('close', () => setTimeout(() => to.end(), DELAY_MS));
}

createServer({ noDelay: true }, (client) => {
  const server = createConnection({ host: '127.0.0.1', port, noDelay: true });
  forward(client, server);
  forward(server, client);
}).listen(port, address, () => console.error('The relay is ready.'));
