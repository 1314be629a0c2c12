import { gzipped } from '../test/package/sized-apps.mjs';
import { bundleCode } from '../test/support/bundle.mjs';

/** The bytes of one export with all that it imports, minified and gzipped. */
export async function sizeOfExport(name, from) {
  return gzipped(
    await bundleCode(`export { ${name} as default } from '${from}';`, {
      minify: true,
      charset: 'utf8',
    }),
  );
}
