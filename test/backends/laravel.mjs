// A new Laravel app's global middleware, and an API resource, in one file, over SQLite.
import { mkdirSync, writeFileSync } from 'node:fs';
import { findLaravel } from '../../scripts/programs.mjs';
import { freePort, startServer, temporaryFolder } from '../support/processes.mjs';
import { readNotes } from './support/sqlite.mjs';

export const name = 'Laravel';

const PROVIDERS =
  'Auth Cookie Database Filesystem Foundation\\Providers\\Foundation Session Translation Validation View'
    .split(' ')
    .map(
      (name) =>
        `Illuminate\\${name.includes('\\') ? name : `${name}\\${name}`}ServiceProvider::class`,
    );

const FILES = {
  'config/app.php': `<?php return ['env' => 'production', 'locale' => 'en', 'fallback_locale' => 'en', 'providers' => [${PROVIDERS}]];`,
  'config/session.php': `<?php return ['driver' => 'array'];`,
  'config/view.php': `<?php return ['paths' => [], 'compiled' => storage_path()];`,
  'config/database.php': `<?php return ['default' => 'sqlite', 'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => base_path('db.sqlite3')]]];`,
  'resources/lang/en/validation.php': `<?php return ['required' => 'The :attribute field is required.', 'max' => ['string' => 'The :attribute must not be greater than :max characters.']];`,
  'db.sqlite3': '',
  'index.php': String.raw`<?php
require '/usr/share/php/Illuminate/autoload.php';
use Illuminate\Foundation\Http\Middleware;
use Illuminate\Http\Request;
use Illuminate\Http\Resources\Json\JsonResource;

class Note extends Illuminate\Database\Eloquent\Model {
  protected $fillable = ['title', 'text', 'parent'];
}

class NoteController extends Illuminate\Routing\Controller {
  const RULES = ['title' => 'required|string|max:40', 'text' => 'nullable|string', 'parent' => 'nullable|integer'];

  function index() { return JsonResource::collection(Note::all()); }
  function show(Note $note) { return new JsonResource($note); }
  function store(Request $request) { return new JsonResource(Note::create($request->validate(self::RULES))); }
  function destroy(Note $note) { $note->delete(); return response()->noContent(); }
  function update(Request $request, Note $note) {
    $note->update($request->validate(self::RULES));
    return new JsonResource($note);
  }
}

class Kernel extends Illuminate\Foundation\Http\Kernel {
  protected $middleware = [Middleware\TrimStrings::class, Middleware\ConvertEmptyStringsToNull::class];
}

$app = new Illuminate\Foundation\Application(__DIR__);
$app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
$app->booted(function ($app) {
  $app['db']->statement('CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY AUTOINCREMENT, title, text, parent INTEGER, created_at, updated_at)');
  $app['router']->apiResource('notes', NoteController::class)->middleware(Illuminate\Routing\Middleware\SubstituteBindings::class);
});
$app->make(Kernel::class)->handle(Request::capture())->send();
`,
};

export async function start() {
  const [cwd, port] = [temporaryFolder(), await freePort()];
  for (const folder of ['config', 'storage', 'bootstrap/cache', 'resources/lang/en'])
    mkdirSync(`${cwd}/${folder}`, { recursive: true });
  for (const [path, text] of Object.entries(FILES)) writeFileSync(`${cwd}/${path}`, text);
  const args = ['-S', `127.0.0.1:${port}`, 'index.php'];
  return {
    url: `http://127.0.0.1:${port}`,
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    rows: () => readNotes(cwd, 'notes'),
    stop: await startServer(findLaravel(), args, port, { cwd, stdio: 'ignore' }),
  };
}
