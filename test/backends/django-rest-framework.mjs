// What `django-admin startproject` makes, with a `ModelViewSet` over SQLite.
import { execFile } from 'node:child_process';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { findPythonWithRestFramework } from '../../scripts/programs.mjs';
import { freePort, startServer, temporaryFolder } from '../support/processes.mjs';
import { readNotes } from './support/sqlite.mjs';

export const name = 'Django REST Framework';

const MODELS = `
from django.db import models

class Note(models.Model):
    title = models.CharField(max_length=40)
    text = models.TextField(blank=True)
    parent = models.ForeignKey('self', models.SET_NULL, null=True, blank=True, db_column='parent')
`;

const URLS = `
from rest_framework import routers, serializers, viewsets
from notes.models import Note

class NoteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Note
        fields = ['id', 'title', 'text', 'parent']

class NoteViewSet(viewsets.ModelViewSet):
    queryset = Note.objects.all()
    serializer_class = NoteSerializer

router = routers.DefaultRouter()
router.register('notes', NoteViewSet)
urlpatterns = router.urls
`;

export async function start() {
  const [python, cwd] = [findPythonWithRestFramework(), temporaryFolder()];
  const run = async (...args) => (await promisify(execFile)(python, args, { cwd })).stdout;
  await run('-m', 'django', 'startproject', 'project', '.');
  appendFileSync(`${cwd}/project/settings.py`, "INSTALLED_APPS += ['rest_framework', 'notes']\n");
  writeFileSync(`${cwd}/project/urls.py`, URLS);
  mkdirSync(`${cwd}/notes`);
  writeFileSync(`${cwd}/notes/models.py`, MODELS);
  await run('manage.py', 'migrate', '--run-syncdb');
  const port = await freePort();
  const args = ['manage.py', 'runserver', '--noreload', `127.0.0.1:${port}`];
  return {
    url: `http://127.0.0.1:${port}`,
    pathOf: (id) => (id === undefined ? '/notes/' : `/notes/${id}/`),
    rows: () => readNotes(cwd, 'notes_note'),
    // It logs each request as an error would be.
    stop: await startServer(python, args, port, { cwd, stdio: 'ignore' }),
  };
}
