// Serves Oxigraph on loopback, to those who know LAUNCHER_TOKEN. The argument is the port.
// /sparql takes a form with a query, and /update an update. /load, /load-target, /construct and
// /unload take file names, one on each line.
'use strict';

const crypto = require('node:crypto');
const fs = require('node:fs');
const http = require('node:http');
const { text } = require('node:stream/consumers');

// Node.js would open its debugger on the signal by which Slurm warns of the time limit.
process.on('SIGUSR1', () => {});

/**
 * A file may be longer than any string can be.
 * @param {string} file
 * @returns {Generator<Uint8Array>}
 */
function* piecesOf(file) {
  const descriptor = fs.openSync(file, 'r');
  const buffer = new Uint8Array(1 << 20);
  try {
    for (let count; (count = fs.readSync(descriptor, buffer)) > 0; ) yield buffer.slice(0, count);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** @typedef {import('oxigraph').Store} Store */

/**
 * @param {Store} store
 * @param {string | null} file with the query; without one, the whole store
 * @param {string} format
 * @returns {string}
 */
function construct(store, file, format) {
  const query = file ? fs.readFileSync(file, 'utf8') : 'CONSTRUCT WHERE { ?s ?p ?o }';
  return String(store.query(query, { results_format: format }));
}

/**
 * @param {string} value
 * @returns {Buffer}
 */
function digest(value) {
  return crypto.createHash('sha256').update(value).digest();
}

/**
 * @param {Store} store
 * @param {Store} target
 * @param {http.IncomingMessage} request
 * @returns {Promise<{code: number, body: string, type?: string}>}
 */
async function answer(store, target, request) {
  const body = await text(request);
  const format = 'application/n-triples';
  // Real dumps have invalid IRIs, but not checking them also shortens the load's time.
  const bulk = { format, no_transaction: true, lenient: process.env.OXIGRAPH_LENIENT === '1' };
  /** @type {Map<string | undefined, (file: string) => void>} */
  const fileActions = new Map([
    ['/load', (file) => store.load(piecesOf(file), bulk)],
    ['/load-target', (file) => target.load(piecesOf(file), bulk)],
    ['/construct', (file) => target.load(construct(store, file, format), bulk)],
    ['/unload', (file) => fs.writeFileSync(file, construct(target, null, format))],
  ]);
  const action = fileActions.get(request.url);
  if (action) {
    for (const file of body.split('\n')) action(file);
    return { code: 200, body: 'done' };
  }
  if (request.url === '/update') {
    store.update(body);
    return { code: 200, body: 'done' };
  }
  if (request.url === '/sparql') {
    const accept = request.headers.accept?.split(',')[0] ?? '*/*';
    const type = accept === '*/*' ? 'application/sparql-results+json' : accept;
    const query = new URLSearchParams(body).get('query') ?? '';
    return { code: 200, body: String(store.query(query, { results_format: type })), type };
  }
  return { code: 404, body: 'no such path' };
}

/**
 * @param {number} port
 * @param {string} token
 */
function serve(port, token) {
  const oxigraph = require('oxigraph');
  const [store, target] = [new oxigraph.Store(), new oxigraph.Store()];
  const authorization = digest(`Bearer ${token}`);
  const server = http.createServer({ noDelay: true }, async (request, response) => {
    try {
      const reply = crypto.timingSafeEqual(digest(request.headers.authorization ?? ''), authorization)
        ? await answer(store, target, request)
        : { code: 401, body: 'wrong token' };
      response.writeHead(reply.code, { 'Content-Type': reply.type ?? 'text/plain' }).end(reply.body);
    } catch (error) {
      // After a trap, such as running out of memory, the store cannot be trusted.
      if (error instanceof WebAssembly.RuntimeError) throw error;
      const isBadIri = request.url === '/load' && /\bIRI\b/.test(String(error));
      const remedy = isBadIri ? '; to load it anyway, set environment.OXIGRAPH_LENIENT = "1"' : '';
      response.writeHead(500).end(String(error) + remedy);
    }
  });
  server.listen(port, '127.0.0.1', () => console.log('listening'));
}

function printVersion() {
  try {
    const description = fs.readFileSync(require.resolve('oxigraph/package.json'), 'utf8');
    console.log(`Oxigraph ${JSON.parse(description).version}`);
  } catch {
    console.error('the npm package oxigraph is not installed');
    process.exitCode = 1;
  }
}

if (process.argv[2] === '--version') {
  printVersion();
} else if (process.env.LAUNCHER_TOKEN) {
  serve(Number(process.argv[2]), process.env.LAUNCHER_TOKEN);
} else {
  throw new Error('LAUNCHER_TOKEN is not set');
}
