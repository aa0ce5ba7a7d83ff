import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';

/** Holds a reply to the OpenAPI document: its status must be listed, and its body fit that schema exactly. */
export function contractOf(document) {
  // A test file uses each validator only a few times, so compiling it quickly matters more than how fast it runs.
  const ajv = addFormats(
    new Ajv({ strict: false, allErrors: true, inlineRefs: false, code: { optimize: false } }),
  );
  ajv.addSchema({ components: closed(document.components) }, 'api');
  const routes = Object.entries(document.paths)
    .sort(([a], [b]) => a.split('{').length - b.split('{').length)
    .map(([path, operations]) => ({
      pattern: new RegExp(`^${path.replaceAll('$', '\\$').replace(/\{\w+\}/g, '[^/]+')}/?$`),
      operations,
    }));
  const validators = new Map();

  const expectFit = (schema, value, what) => {
    if (!validators.has(schema)) {
      validators.set(schema, ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/'))));
    }
    const validate = validators.get(schema);
    if (!validate(value)) throw new Error(`${what} breaks its schema: ${JSON.stringify(validate.errors)}`);
  };

  const check = (method, path, { status, headers, body }) => {
    const operation = routes.find(({ pattern }) => pattern.test(path))?.operations[method.toLowerCase()];
    if (!operation) return;
    const what = `${method} ${path} → ${status}`;
    if (!operation.responses[status]) throw new Error(`${what} is not documented: ${JSON.stringify(body)}`);
    if (body === undefined) return;
    const { $ref } = operation.responses[status];
    const response = $ref
      ? document.components.responses[$ref.split('/').at(-1)]
      : operation.responses[status];
    const media = response.content?.[headers.get('content-type').split(';')[0]];
    if (!media) throw new Error(`${what} has an undocumented content type`);
    expectFit(media.schema, body, what);
  };
  return { check, expectFit };
}

/** Forbids undocumented fields, and spells OpenAPI's `nullable` as JSON Schema does. */
function closed(node) {
  if (typeof node !== 'object' || node === null) return node;
  if (Array.isArray(node)) return node.map(closed);
  const { nullable, ...schema } = Object.fromEntries(
    Object.entries(node).map(([key, value]) => [key, closed(value)]),
  );
  if (schema.type === 'object' && schema.properties) schema.additionalProperties ??= false;
  return nullable ? { anyOf: [{ type: 'null' }, schema] } : schema;
}
