/** Lines of the page's own source. A test finds each of them there. */
export const FORMS_CODE = `// The editor. With withOutbox() among the app's features, this loads, saves and merges.
readonly form = form(signal<Note>({ title: '', text: '' }), (path) => {
  required(path.title);
  pattern(path.title, /\\S/);
});
readonly note = injectRecord(this.form, {
  url: () => \`\${NOTES_URL}/\${this.noteId()}\`,
  initial: () => this.#listed(),
  createAt: NOTES_URL,
});

// The list, with this device's edits, and a new note.
readonly edited = injectEdited(() => this.list().items, {
  url: ({ id }) => \`\${NOTES_URL}/\${id}\`,
  createAt: NOTES_URL,
});
await this.#router.navigate([], { queryParams: { note: localId() } });

// Its template.
@let status = note.status();
<label>Title <input #titleBox autocomplete="off" [formField]="form.title" /></label>
@if (note.conflict(); as conflict) {
  <app-conflict-choice [conflict]="conflict" (chosen)="note.resolve($event); outcome.focus()" />
}

// When the list of notes shows a change from another device.
void this.note.reload();

// An order, and the correction of one that was refused.
const request = { url: ORDERS_URL, body: order, meta: order };
await this.#outbox.send({ ...request, method: 'POST', lane: order.id });
await this.#outbox.amend(refused.id, request);`;
