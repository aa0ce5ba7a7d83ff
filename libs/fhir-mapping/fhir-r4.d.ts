/** JSON text, written by scripts/build-fhir-definitions.js. */
declare const definitions: string;
export default definitions;
