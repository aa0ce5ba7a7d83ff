import type { ReferenceObject, SchemaObject } from '@nestjs/swagger';
import { primitives, r4 } from '#fhir-mapping';
import type { ElementDefinition } from '#fhir-mapping';

/** `Observation.component` becomes `FhirObservationComponent`. */
const nameOf = (type: string): string =>
  `Fhir${type.replace(/\.(.)/g, (_, first: string) => first.toUpperCase())}`;

/** OpenAPI schemas from the R4 definitions, for the types that are asked for and what they hold. */
export class FhirSchemas {
  readonly all: Record<string, SchemaObject> = {
    FhirResource: {
      type: 'object',
      required: ['resourceType'],
      properties: { resourceType: { type: 'string' } },
      additionalProperties: true,
    },
  };

  of(type: string): ReferenceObject {
    const name = nameOf(type);
    if (!(name in this.all)) {
      // Entered first, since types hold each other.
      const schema: SchemaObject = (this.all[name] = { type: 'object' });
      const { elements, required } = r4.of(type);
      const tag = r4.isResourceType(type) ? { resourceType: { type: 'string', enum: [type] } } : undefined;
      const names = [...Object.keys(tag ?? {}), ...required.filter((each) => elements.has(each))];
      if (names.length > 0) schema.required = names;
      schema.properties = {
        ...tag,
        ...Object.fromEntries([...elements].map(([key, element]) => [key, this.property(element)])),
      };
      // The extensions of primitives, like `_given`, are not listed.
      schema.additionalProperties = true;
    }
    return { $ref: `#/components/schemas/${name}` };
  }

  private property({ type, isList, codes }: ElementDefinition): SchemaObject | ReferenceObject {
    const json = primitives.get(type)?.json;
    const one = json ? { type: json, enum: codes && codes.length <= 20 ? codes : undefined } : this.of(type);
    return isList ? { type: 'array', items: one } : one;
  }
}
