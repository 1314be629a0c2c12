import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const READ = `
import json, sqlite3, sys
database = sqlite3.connect('db.sqlite3')
database.row_factory = sqlite3.Row
print(json.dumps([dict(row) for row in database.execute(f'SELECT * FROM {sys.argv[1]} ORDER BY id')]))
`;

/** The rows of a table of the `db.sqlite3` in the folder `cwd`. */
export async function readNotes(cwd, table) {
  const { stdout } = await promisify(execFile)('python3', ['-c', READ, table], { cwd });
  return JSON.parse(stdout);
}
