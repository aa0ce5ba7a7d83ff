// What an OpenAPI document promises. A field is named by its path, so a renamed class changes nothing.

/** Yields a subject and one fact about it, such as `['GET /api/v1/wards', 'role clinician']`. */
export function* routeFacts(document) {
  const resolve = (node) => {
    if (node.$ref)
      return resolve(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((at, key) => at[key], document),
      );
    const { allOf = [], ...own } = node;
    return Object.assign({}, ...allOf.map(resolve), own);
  };
  const variantsOf = (schema) => {
    // FHIR's types are many and hold each other. Each is described once, under its name.
    const fhirType = /\/(Fhir\w+)$/.exec(schema.$ref ?? '')?.[1];
    if (fhirType) return [{ type: fhirType }];
    const resolved = resolve(schema);
    return (resolved.oneOf ?? resolved.anyOf)?.flatMap(variantsOf) ?? [resolved];
  };

  function* fieldFacts(subject, schema, isRequest) {
    const variants = variantsOf(schema);
    const isNullable = [resolve(schema), ...variants].some(({ nullable }) => nullable);
    if (isRequest && isNullable) yield [subject, 'may be null'];
    if (!isRequest && !isNullable) yield [subject, 'not null'];

    for (const { type = 'any', items, properties, required = [], ...rest } of variants) {
      yield [subject, type];
      for (const value of rest.enum ?? []) yield [subject, `=${value}`];
      if (rest.default !== undefined) yield [subject, `default ${JSON.stringify(rest.default)}`];
      if (items) yield* fieldFacts(`${subject}[]`, items, isRequest);
      if (typeof rest.additionalProperties === 'object')
        yield* fieldFacts(`${subject}.*`, rest.additionalProperties, isRequest);
      if (isRequest) for (const name of required) yield [subject, `requires ${name}`];
      for (const [name, property] of Object.entries(properties ?? {})) {
        if (!isRequest && required.includes(name)) yield [`${subject}.${name}`, 'always'];
        yield* fieldFacts(`${subject}.${name}`, property, isRequest);
      }
    }
  }

  function* operationFacts(route, { parameters = [], requestBody, responses, 'x-roles': roles }) {
    for (const role of roles ?? ['anyone']) yield [route, `role ${role}`];
    for (const { name, in: place, required, schema = {} } of parameters.map(resolve)) {
      if (place === 'path') continue;
      const parameter = `${place} ${place === 'header' ? name.toLowerCase() : name}`;
      yield [route, parameter];
      if (required) yield [route, `requires ${parameter}`];
      // Every parameter is text on the wire, so only a narrower type says anything more.
      const { type, enum: values, default: fallback } = resolve(schema.items ?? schema);
      if (type !== 'string' || values || fallback) yield* fieldFacts(`${route} ${parameter}`, schema, true);
    }

    if (requestBody?.required) yield [route, 'requires body'];
    for (const [mediaType, { schema = {} }] of Object.entries(requestBody?.content ?? {})) {
      yield [`${route} request`, mediaType];
      yield* fieldFacts(`${route} request`, schema, true);
    }

    for (const [status, response] of Object.entries(responses)) {
      const isSuccess = Number(status) < 400;
      if (isSuccess) yield [route, `status ${status}`];
      const subject = isSuccess ? `${route} reply` : `/${route.split('/')[1]} error reply`;
      for (const [mediaType, { schema = {} }] of Object.entries(resolve(response).content ?? {})) {
        yield [subject, mediaType];
        yield* fieldFacts(subject, schema, false);
      }
    }
  }

  for (const [path, operations] of Object.entries(document.paths))
    for (const [method, operation] of Object.entries(operations))
      yield* operationFacts(`${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '{}')}`, operation);

  for (const [name, { properties, required = [] }] of Object.entries(document.components.schemas)) {
    if (!name.startsWith('Fhir')) continue;
    for (const field of required) yield [name, `requires ${field}`];
    for (const [field, schema] of Object.entries(properties)) {
      const [{ type, enum: codes }] = variantsOf(schema.items ?? schema);
      yield [name, `${field}: ${type}${schema.items ? '[]' : ''}`];
      for (const code of codes ?? []) yield [`${name}.${field}`, `=${code}`];
    }
  }
}
