// The page that shows Swagger UI.
import { createHash } from 'node:crypto';
import type { UiOptions } from '../options/options';
import { Resource } from './answer';
import { assetUrl } from './assets';
import { LARGE_DOCUMENTS, NOTES, NOTES_STYLE } from './plugins';

export interface Page {
  title: string;
  ui: UiOptions;
  /** The names of the documents, if there are several. */
  documents: string[];
  /**
   * How many segments the docs' path has, as the app sees it. What the browser sees before those is a proxy's prefix.
   */
  depth: number;
  /** Whether report.json is served, from which an opened operation takes its notes. */
  hasReport: boolean;
}

/**
 * Runs in the browser. Every URL is worked out from the address bar, since a proxy may have taken a prefix or the
 * trailing slash off the one that the server saw. Text from the options reaches the page only as `textContent`.
 */
const START = `(page, options, largeDocuments, notes) => {
  const here = location.origin + location.pathname.replace(/\\/*$/, '/');
  const add = (parent, tag, props) => parent.appendChild(Object.assign(document.createElement(tag), props));
  add(document.head, 'link', { rel: 'icon', href: here + page.icon });
  add(document.head, 'link', { rel: 'stylesheet', href: here + page.style });
  add(document.head, 'style', { textContent: page.css });
  const asked = new URLSearchParams(location.search).get('document');
  const name = page.documents.find((each) => each === asked) ?? page.documents[0];
  if (page.documents.length > 1) {
    const bar = add(document.getElementById('documents'), 'label', { textContent: 'Document' });
    const picker = add(bar, 'select', {
      id: 'select',
      onchange: () => location.assign('?document=' + encodeURIComponent(picker.value)),
    });
    for (const each of page.documents)
      add(picker, 'option', { value: each, textContent: each, selected: each === name });
  }
  const segments = location.pathname.split('/').filter(Boolean);
  const prefix = segments.slice(0, Math.max(0, segments.length - page.depth)).map((segment) => '/' + segment).join('');
  const behindProxy = (spec) =>
    !prefix || !spec || spec.servers || spec.basePath || spec.host
      ? spec
      : { ...spec, ...(spec.swagger ? { basePath: prefix } : { servers: [{ url: prefix }] }) };
  const plugin = () => ({
    statePlugins: { spec: { wrapActions: { updateJsonSpec: (update) => (spec) => update(behindProxy(spec)) } } },
  });
  const plugins = [plugin, largeDocuments(options), ...(notes ? [notes(here + 'report.json')] : [])];
  add(document.head, 'script', { src: here + page.script, onload() {
    window.ui = SwaggerUIBundle({
      deepLinking: true, validatorUrl: null, oauth2RedirectUrl: here + 'oauth2-redirect.html', ...options,
      url: here + (name ? name + '/' : '') + 'openapi.json',
      dom_id: '#swagger-ui', queryConfigEnabled: false, plugins,
    });
    if (page.oauth) window.ui.initOAuth(page.oauth);
  } });
}`;

const STYLE =
  'body{margin:0;background:#fafafa}' +
  '#documents label{display:flex;gap:10px;align-items:center;justify-content:flex-end;padding:10px 20px;' +
  'background:#1b1b1b;color:#fff;font:600 15px sans-serif}' +
  '#documents select{min-width:200px;padding:6px;font:inherit}';

const MARKUP_IN_SCRIPT = /<(?=\/script|!--|script)/gi;
/** As opposed to a method, whose text is no expression. */
const FUNCTION_EXPRESSION = /^(?:async\s*)?(?:function\b|\(|[\w$]+\s*=>)/;

export function renderPage({ title, ui, documents, depth, hasReport }: Page): Resource {
  const { title: ownTitle, css = '', oauth, ...options } = ui;
  const page = {
    documents,
    depth,
    css,
    oauth,
    icon: assetUrl('favicon-32x32.png'),
    style: assetUrl('swagger-ui.css'),
    script: assetUrl('swagger-ui-bundle.js'),
  };
  const pageText = scriptText(page);
  const members = Object.entries(options).map(([key, value]) => `[${scriptText(key)}]: ${scriptText(value)}`);
  const plugins = hasReport ? [LARGE_DOCUMENTS, NOTES] : [LARGE_DOCUMENTS];
  const script = `(${START})(${pageText}, {${members.join(', ')}}, ${plugins.join(', ')});`;
  return Resource.of(htmlOf(ownTitle ?? title, hasReport ? STYLE + NOTES_STYLE : STYLE, script), {
    'Content-Type': 'text/html; charset=utf-8',
    'Cache-Control': 'private, no-cache',
    'Content-Security-Policy': policyFor(script),
    // The OAuth2 window must keep its link to this page.
    'Cross-Origin-Opener-Policy': 'unsafe-none',
  });
}

function htmlOf(title: string, style: string, script: string): string {
  const escapedTitle = title.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapedTitle}</title>
<style>${style}</style>
</head>
<body>
<nav id="documents"></nav>
<div id="swagger-ui"></div>
<noscript>Swagger UI needs JavaScript. The document itself is openapi.json, below this address.</noscript>
<script>${script}</script>
</body>
</html>
`;
}

/** There is no upgrade-insecure-requests: it breaks plain HTTP. */
function policyFor(script: string): string {
  const hash = createHash('sha256').update(script).digest('base64');
  return [
    "default-src 'none'",
    `script-src 'self' 'sha256-${hash}'`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "media-src 'self' blob:",
    "font-src 'self' data:",
    // Try it out and OAuth2 call whatever servers the document names.
    'connect-src *',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join('; ');
}

/** A value as JavaScript that cannot end the script element. */
function scriptText(value: unknown): string {
  if (typeof value !== 'function') return (JSON.stringify(value) ?? 'undefined').replaceAll('<', '\\u003c');
  // A browser hashes the script after it has made every line end a line feed.
  const source = String(value).replace(/\r\n?/g, '\n').replace(MARKUP_IN_SCRIPT, '\\x3c');
  return FUNCTION_EXPRESSION.test(source) ? `(${source})` : `Object.values({${source}})[0]`;
}
