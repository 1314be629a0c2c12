// VitePress sends the functions here to the browser as text, so none may use a name from outside it.

/** Drops the words that only make a question of a search, and takes a word's forms for one. */
function processTerm(term) {
  const word = term.toLowerCase();
  if (/^(how|do|does|can|i|my|a|an|the|to|is|of|in)$/.test(word)) return null;
  return word.length > 4 ? word.replace(/(?<!s)s$/, '') : word;
}

export const search = {
  provider: 'local',
  options: {
    detailedView: true,
    miniSearch: {
      options: { processTerm },
      searchOptions: {
        combineWith: 'AND',
        // A status is no typo of another.
        fuzzy: (term) => (/\d/.test(term) ? false : 0.2),
        // Guides come before the pages that only list or repeat their words.
        boostDocument: (id) =>
          /^\/(api\/|#|[A-Z])|migrating|architecture|performance|choosing/.test(id) ? 0.3 : 1,
      },
    },
  },
};
