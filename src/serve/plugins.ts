// Swagger UI plugins, as text that runs in the browser. They lean on the names of version 5's actions and components.

/** Above this many operations, a list of them all is too long to scan. */
const MANY_OPERATIONS = 60;
/** Further notes are folded away. */
const SHOWN_NOTES = 5;

/** Gives a large document a filter box and collapsed tags, unless `ui` has its own say. What a filter finds is open. */
export const LARGE_DOCUMENTS = `(options) => (system) => {
  let collapses = false;
  const isMethod = (key) => /^(get|put|post|delete|options|head|patch|trace|query)$/.test(key);
  const updateFilter = (update) => (phrase) => {
    if (collapses) system.getConfigs().docExpansion = phrase && phrase !== true ? 'list' : 'none';
    return update(phrase);
  };
  const updateJsonSpec = (update, { layoutActions }) => (spec) => {
    const methods = Object.values(spec?.paths ?? {}).flatMap((item) => Object.keys(item ?? {}).filter(isMethod));
    if (methods.length > ${MANY_OPERATIONS}) {
      collapses = options.docExpansion === undefined;
      layoutActions.updateFilter(options.filter ?? true);
    }
    return update(spec);
  };
  return { statePlugins: { spec: { wrapActions: { updateJsonSpec } }, layout: { wrapActions: { updateFilter } } } };
}`;

/**
 * Shows the report's entry above the parameters, which exist only in an opened operation. The report is fetched when
 * the first is opened. All that it says reaches the page as React's text nodes.
 */
export const NOTES = `(url) => ({ React }) => {
  const h = React.createElement;
  let report;
  const load = () => report ??= fetch(url).then((answer) => answer.json()).catch(() => { report = undefined; });
  const place = ({ file, line }) => file && h('code', null, line ? file + ':' + line : file);
  const Notes = ({ route }) => {
    const [entry, setEntry] = React.useState();
    React.useEffect(() => {
      load().then((all) => setEntry(all?.operations?.find((each) => (each.listedAs ?? each.route) === route)));
    }, [route]);
    if (!entry) return null;
    const { handler } = entry;
    const name = handler.function === '(anonymous)' ? '' : handler.function;
    const notes = [...entry.open, ...entry.unread].map((note, key) => h('li', { key }, note.message, ' ', place(note)));
    if (!name && !handler.file && notes.length === 0) return null;
    const more = notes.slice(${SHOWN_NOTES});
    return h('aside', { className: 'routelens-notes' },
      (name || handler.file) && h('p', null, 'Handler: ', name, ' ', place(handler)),
      notes.length > 0 && h('ul', null, notes.slice(0, ${SHOWN_NOTES})),
      more.length > 0 && h('details', null, h('summary', null, more.length + ' more'), h('ul', null, more)));
  };
  const parameters = (Original) => (props) => {
    const [path, method] = props.pathMethod;
    return h(React.Fragment, null, h(Notes, { route: method.toUpperCase() + ' ' + path }), h(Original, props));
  };
  return { wrapComponents: { parameters } };
}`;

export const NOTES_STYLE =
  '.routelens-notes{padding:10px 20px;color:#555c6b;font:12px/1.6 sans-serif;overflow-wrap:anywhere}' +
  '.routelens-notes p{margin:0}' +
  '.routelens-notes ul{margin:4px 0 0;padding-left:16px}' +
  '.swagger-ui .routelens-notes code{margin-left:4px;font-size:11px}';
