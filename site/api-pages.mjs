import { basename } from 'node:path';
import { Application, Converter, PageEvent, ReflectionKind } from 'typedoc';
import { entryPoints } from '../scripts/entry-points.mjs';
import { root } from '../scripts/run.mjs';

const isPrivate = ({ name, comment }) =>
  name.startsWith('ɵ') || comment?.summary[0]?.text.startsWith('Not public');

/** Writes a Markdown page for each public entry point, from its declarations and hover text. */
export async function writeApiPages(folder) {
  // An export is described under the first entry point that has it, so those that re-export go last.
  const reExporters = ['ngx-xqueue', 'ngx-xqueue/devtools/production'];
  const order = ({ name }) => reExporters.indexOf(name);
  const typedoc = await Application.bootstrapWithPlugins({
    name: 'Entry points',
    entryPoints: entryPoints.toSorted((a, b) => order(a) - order(b)).map(({ types }) => types),
    tsconfig: `${root}site/tsconfig.json`,
    plugin: [import.meta.resolve('typedoc-plugin-markdown')],
    out: folder,
    readme: 'none',
    router: 'module',
    entryFileName: 'index',
    flattenOutputFiles: true,
    groupOrder: ['Functions', 'Classes', 'Variables', '*', 'References'],
    disableSources: true,
    excludeExternals: true,
    hideBreadcrumbs: true,
    hidePageHeader: true,
    sanitizeComments: true,
    useCodeBlocks: true,
    useHTMLAnchors: true,
    // Or a link to `Autosave` would lead to the heading of `autosave()`.
    anchorPrefix: 'api-',
    expandParameters: true,
    parametersFormat: 'table',
    interfacePropertiesFormat: 'table',
    classPropertiesFormat: 'table',
    typeDeclarationFormat: 'table',
    tableColumnSettings: { hideInherited: true, hideModifiers: true, hideOverrides: true },
    validation: { notExported: false },
    logLevel: 'Warn',
  });
  typedoc.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.getReflectionsByKind(ReflectionKind.Module)) {
      module.name = entryPoints.find(({ types }) => basename(types, '.d.ts') === module.name).name;
    }
    for (const member of Object.values(project.reflections).filter(isPrivate)) {
      const isSignature = member.kindOf(ReflectionKind.SomeSignature);
      project.removeReflection(isSignature ? member.parent : member);
    }
  });
  // The signature above it says all that a table of type parameters does.
  typedoc.renderer.on(PageEvent.END, (page) => {
    page.contents = page.contents.replace(/^#+ Type Parameters\n\n(\|.*\n)+/gm, '');
  });
  const project = await typedoc.convert();
  if (!project) throw new Error('TypeDoc could not read the package. Run `npm run build` first.');
  await typedoc.generateOutputs(project);
}
