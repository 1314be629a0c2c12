/** The version of the package. */
export const VERSION = '2.0.0';

/**
 * The ISO 8601 time of the commit that the package was built from, so that building it again gives
 * the same bytes. The build script fills it in.
 */
// eslint-disable-next-line @typescript-eslint/no-inferrable-types -- the build replaces the literal
export const BUILD_TIME: string = '1970-01-01T00:00:00.000Z';

/** The package's name, version, build time and licence. */
export const PACKAGE_INFO: Readonly<Record<'name' | 'version' | 'buildTime' | 'license', string>> =
  {
    name: 'ngx-xqueue',
    version: VERSION,
    buildTime: BUILD_TIME,
    license: 'MIT',
  };
