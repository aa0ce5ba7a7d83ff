import { useInfiniteQuery } from '@tanstack/react-query';
import { ChevronRight, ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useDirectory, useUnitName } from '../api/directory.js';
import { links } from '../route.js';
import { dateOf, periodText, plusDays, today } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Notice } from '../ui/problem.js';
import { nameOfSigner } from './names.js';
import { byCursor, Paged } from './paged.js';

export function ReviewsPage(): ReactNode {
  const words = useText().auditing;
  const unitName = useUnitName();
  const query = useInfiniteQuery({
    ...byCursor,
    queryKey: ['audit', 'reviews'],
    gcTime: 0,
    queryFn: ({ pageParam: cursor }) =>
      dataOf(api.GET('/api/v1/audit/reviews', { params: { query: { cursor, limit: 24 } } })),
  });
  return (
    <>
      {query.data && <Draw latest={query.data.pages[0]?.items[0]} />}
      <h2>{words.earlierSamples}</h2>
      <Paged query={query} empty={<Empty icon={ListChecks}>{words.noSamples}</Empty>}>
        {(reviews) => (
          <div className="rows">
            {reviews.map((review) => (
              <a key={review.id} href={links.review(review.id)}>
                <strong>{periodText(review.from, review.to)}</strong>
                <span>{review.careUnit ? unitName(review.careUnit) : words.allUnits}</span>
                <span className="quiet">{nameOfSigner(review.signedOff ?? review.drawn)}</span>
                <ReviewStatus review={review} />
                <ChevronRight />
              </a>
            ))}
          </div>
        )}
      </Paged>
    </>
  );
}

export function ReviewStatus({
  review: { members, signedOff, intact },
}: {
  review: Schemas['Review'];
}): ReactNode {
  const words = useText().auditing;
  const toFollow = members.filter(({ mark }) => mark?.verdict === 'follow-up').length;
  return (
    <span className="count">
      {!intact && <span className="tag danger">{words.tampered}</span>}{' '}
      {toFollow > 0 && <mark>{words.toFollowUp(toFollow)}</mark>}{' '}
      {signedOff ? (
        <span className="tag">{words.signedOff}</span>
      ) : (
        <span className="tag info">
          {words.marked(members.filter(({ mark }) => mark).length, members.length)}
        </span>
      )}
    </span>
  );
}

/** It offers the period from the day that the latest sample ended, so that no day falls between two. */
function Draw({ latest }: { latest?: Schemas['Review'] }): ReactNode {
  const text = useText();
  const words = text.auditing;
  const units = useDirectory('care-units').data ?? [];

  async function draw(form: FormData): Promise<void> {
    const [from, to] = [textIn(form, 'from'), textIn(form, 'to')];
    if (from > to) throw new Notice(text.backwards, 'to');
    const body = {
      from,
      to,
      size: Number(textIn(form, 'size')),
      careUnit: textIn(form, 'careUnit') || undefined,
    };
    const { id } = await dataOf(api.POST('/api/v1/audit/reviews', { body }));
    location.hash = links.review(id);
  }
  const from = latest ? dateOf(Date.parse(latest.to) + 1) : plusDays(today(), -30);
  return (
    <section className="card stack">
      <div>
        <h2>{words.newSample}</h2>
        <p className="quiet">{words.sampleExplained}</p>
      </div>
      <Form className="draw" submit={words.draw} onSubmit={draw}>
        <Field label={text.from} name="from" type="date" required defaultValue={from} max={today()} />
        <Field label={text.to} name="to" type="date" required defaultValue={today()} />
        <Select label={text.careUnit} name="careUnit" options={[['', words.allUnits], ...units]} />
        <Field
          label={words.sampleSize}
          name="size"
          type="number"
          required
          min={1}
          max={100}
          defaultValue={10}
        />
      </Form>
    </section>
  );
}
