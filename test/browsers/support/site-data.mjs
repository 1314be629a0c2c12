// Runs in the browser: an origin's IndexedDB and localStorage as JSON, and back.

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** What JSON lacks is written as `{ $bytes }` and `{ $undefined }`. */
function encode(value) {
  if (value === undefined) return { $undefined: true };
  if (value instanceof ArrayBuffer) return { $bytes: [...new Uint8Array(value)] };
  return mapChildren(value, encode);
}

function decode(value) {
  if (value?.$undefined) return undefined;
  return value?.$bytes ? Uint8Array.from(value.$bytes).buffer : mapChildren(value, decode);
}

function mapChildren(value, map) {
  if (Array.isArray(value)) return value.map(map);
  if (Object(value) !== value) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, map(child)]));
}

/** Gives the `stored` part of a fixture. */
export async function readSiteData(databaseNames) {
  const databases = {};
  for (const name of databaseNames) {
    const database = await settled(indexedDB.open(name));
    databases[name] = { version: database.version, stores: {} };
    for (const storeName of database.objectStoreNames) {
      const store = database.transaction(storeName).objectStore(storeName);
      const indexes = [...store.indexNames].map((index) => [index, store.index(index).keyPath]);
      const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(settled));
      const records = keys.map((key, i) => [key, encode(values[i])]);
      databases[name].stores[storeName] = { autoIncrement: store.autoIncrement, indexes, records };
    }
    database.close();
  }
  return { databases, localStorage: { ...localStorage } };
}

export async function writeSiteData(stored) {
  for (const [name, { version, stores }] of Object.entries(stored.databases)) {
    const opening = indexedDB.open(name, version);
    opening.onupgradeneeded = () => {
      for (const [storeName, { autoIncrement, indexes, records }] of Object.entries(stores)) {
        const store = opening.result.createObjectStore(storeName, { autoIncrement });
        for (const index of indexes) store.createIndex(...index);
        for (const [key, value] of records) store.put(decode(value), key);
      }
    };
    (await settled(opening)).close();
  }
  for (const [key, text] of Object.entries(stored.localStorage)) localStorage.setItem(key, text);
}
