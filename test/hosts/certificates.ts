import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBroker, works } from '../support/broker.js';
import { scratchFolder } from '../support/command.js';
import { skipUnless } from '../support/skip.js';

/** A private authority with some certificates, and a way to start a broker with one of them. */
export function certificates() {
  skipUnless(works('openssl', 'version'), 'openssl');
  const folder = scratchFolder();
  // These commands are common to OpenSSL and the LibreSSL of macOS.
  const openssl = (line: string) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  const make = (name: string, extension: string, signer = `-CA ca.pem -CAkey ca.key -CAcreateserial`) => {
    writeFileSync(join(folder, 'extension'), `${extension}\n`);
    openssl(`ecparam -genkey -noout -name prime256v1 -out ${name}.key`);
    openssl(`req -new -key ${name}.key -subj /CN=${name} -out request`);
    openssl(`x509 -req -in request -sha256 -days 2 -extfile extension ${signer} -out ${name}.pem`);
  };
  for (const name of ['ca', 'other']) make(name, 'basicConstraints=CA:TRUE', `-signkey ${name}.key`);
  make('client', 'extendedKeyUsage=clientAuth');
  make('address', 'subjectAltName=IP:127.0.0.1');
  make('name', 'subjectAltName=DNS:localhost');
  const file = (name: string) => join(folder, name);
  const tls = (name: string, more = '') =>
    `tls { cert_file: "${file(`${name}.pem`)}", key_file: "${file(`${name}.key`)}", timeout: 30 ${more} }\n`;
  const start = (name: string, more = '') => startBroker({ folder, config: tls(name, more) });
  return { folder, file, tls, start };
}
