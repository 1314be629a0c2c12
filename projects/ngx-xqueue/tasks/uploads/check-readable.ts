/** Rejects if the browser will no longer read the file, as after a change on disk. */
export async function checkReadable(file: Blob): Promise<void> {
  try {
    // A file that has gone may give its size as 0, and an empty slice of it can be read.
    await (file.size ? file.slice(0, 1) : file).arrayBuffer();
  } catch {
    const name = file instanceof File ? `"${file.name}"` : 'the file';
    const message = `ngx-xqueue: ${name} has changed or gone since it was picked. Pick it again.`;
    throw new DOMException(message, 'NotReadableError');
  }
}
