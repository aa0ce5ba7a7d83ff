import { useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { dateAndClock } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Disclosure } from './disclosure.js';
import { FlagList, useFlags } from './flag-list.js';
import { nameOfSigner, nameOfUser } from './names.js';
import { Paged } from './paged.js';
import { MatchingRecords } from './records.js';

type Verdict = Schemas['Mark']['verdict'];

interface Props {
  review: Schemas['Review'];
  member: Schemas['Member'];
  onChange: (review: Schemas['Review']) => void;
}

/** The row of the next one to mark opens by itself, and a row closes once it is marked. */
export function ReviewMember({ review, member, isNext, onChange }: Props & { isNext: boolean }): ReactNode {
  const words = useText().auditing;
  const { mark, recordCount } = member;
  return (
    <Disclosure
      key={`${mark?.at ?? ''} ${String(isNext)}`}
      startsOpen={isNext}
      summary={
        <>
          <strong>
            <bdi>{nameOfUser(member)}</bdi>
          </strong>
          <span>{mark?.comment}</span>
          <span className="quiet">{words.records(recordCount)}</span>
          <span className="count">
            <span className={mark ? `tag ${mark.verdict === 'follow-up' ? 'warning' : ''}` : 'tag info'}>
              {mark ? words.verdicts[mark.verdict] : words.notMarked}
            </span>
          </span>
        </>
      }
    >
      <Evidence review={review} member={member} />
      {mark && <p className="quiet">{words.markedBy(nameOfSigner(mark), dateAndClock(mark.at))}</p>}
      {!review.signedOff && review.intact && <MarkForm review={review} member={member} onChange={onChange} />}
    </Disclosure>
  );
}

function Evidence({ review: { from, to }, member: { actor } }: Omit<Props, 'onChange'>): ReactNode {
  const words = useText().auditing;
  const flags = useFlags({ from, to, actor });
  return (
    <>
      <h3>{words.sections.flags}</h3>
      <Paged query={flags} empty={<p className="quiet">{words.noFlags}</p>}>
        {(items) => <FlagList flags={items} headedBy="flag" />}
      </Paged>
      <h3>{words.whatTheyDid}</h3>
      <MatchingRecords filter={{ actor, from, to, limit: 8 }} />
    </>
  );
}

function MarkForm({ review: { id }, member: { actor, mark }, onChange }: Props): ReactNode {
  const words = useText().auditing;
  // Nothing is picked beforehand, since the mark is the auditor's own statement.
  const [verdict, setVerdict] = useState(mark?.verdict);

  async function save(form: FormData): Promise<void> {
    const body = { actor, verdict: verdict as Verdict, comment: textIn(form, 'comment') || undefined };
    onChange(
      await dataOf(api.POST('/api/v1/audit/reviews/{id}/marks', { ...byId(id), body, signal: patience() })),
    );
  }
  return (
    <Form keepAs={`mark ${id} ${actor}`} className="mark screen-only" submit={words.saveMark} onSubmit={save}>
      <fieldset>
        <legend className="visually-hidden">{words.verdict}</legend>
        {(Object.keys(words.verdicts) as Verdict[]).map((each) => (
          <label key={each} className="check">
            <input
              type="radio"
              name="verdict"
              required
              checked={each === verdict}
              onChange={() => setVerdict(each)}
            />
            {words.verdicts[each]}
          </label>
        ))}
      </fieldset>
      <Field
        label={words.comment}
        name="comment"
        maxLength={1000}
        required={verdict === 'follow-up'}
        defaultValue={mark?.comment}
      />
    </Form>
  );
}
