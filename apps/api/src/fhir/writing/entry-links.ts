// The links between the entries of one transaction, by the processing rules of R4.
import { partsOf } from '#fhir-mapping';
import type { Draft } from './draft.js';

const linkTag = /<(?:a|img)(?:\s+[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'))+/g;
const attribute = /([\w:-]+)(\s*=\s*)(["'])(.*?)\3/gs;

export class EntryLinks {
  private readonly byFullUrl = new Map<string, Draft>();

  constructor(drafts: Draft[]) {
    for (const draft of drafts) if (draft.change.fullUrl) this.byFullUrl.set(draft.change.fullUrl, draft);
  }

  /** A relative reference is read against the fullUrl of the entry that it stands in. */
  entryAt(reference: string, from: Draft): Draft | undefined {
    const base = from.change.fullUrl && partsOf({ reference: from.change.fullUrl })?.base;
    return this.byFullUrl.get(reference) ?? (base ? this.byFullUrl.get(base + reference) : undefined);
  }

  /** Rewrites the links that are not references. R4 leaves a canonical as it is. */
  rewriteAddresses({ links }: Draft): void {
    if (this.byFullUrl.size === 0) return;
    for (const { holder, name, type } of links.addresses) {
      const value = holder[name] as string;
      if (type === 'xhtml') holder[name] = this.rewrittenNarrative(value);
      else if (type !== 'canonical') holder[name] = this.rewritten(value, type);
    }
  }

  private rewrittenNarrative(xhtml: string): string {
    return xhtml.replace(linkTag, (tag) =>
      tag.replace(attribute, (whole, name: string, equals: string, quote: string, value: string) =>
        name === 'href' || name === 'src'
          ? name + equals + quote + this.rewritten(value, 'url') + quote
          : whole,
      ),
    );
  }

  private rewritten(address: string, type: string): string {
    const [url = ''] = address.split('#');
    const draft = url.startsWith('urn:') ? this.byFullUrl.get(url) : undefined;
    if (!draft) return address;
    // These two types cannot hold a path, so they get the new id in their own form. The arc 2.25 is that of UUIDs.
    if (type === 'uuid') return `urn:uuid:${draft.id}`;
    if (type === 'oid') return `urn:oid:2.25.${BigInt(`0x${draft.id.replaceAll('-', '')}`)}`;
    return `${draft.type}/${draft.id}${address.slice(url.length)}`;
  }
}

/** `Patient?identifier=…`, the one conditional reference that can also name a resource of the same request. */
export const byIdentifierAlone = /^([A-Za-z]+)\?identifier=([^&]+)$/;
