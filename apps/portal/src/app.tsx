import { lazy, Suspense } from 'react';
import type { ReactNode } from 'react';
import { useWards } from './api/queries.js';
import { session } from './auth/session.js';
import { SessionGuard } from './auth/session-guard.js';
import { SignIn } from './auth/sign-in.js';
import { config } from './config.js';
import { UnsentBar } from './entry/unsent/unsent-bar.js';
import { EscalationList } from './escalations/escalation-list.js';
import { EscalationPage } from './escalations/escalation-page.js';
import { links, route } from './route.js';
import { TopBar } from './shell.js';
import { useStore } from './store.js';
import { useText } from './text/language.js';
import { Loaded } from './ui/loaded.js';
import { CrashGuard } from './ui/problem.js';
import { Ward } from './ward.js';

const AuditPage = lazy(() => import('./audit/audit-page.js'));
const PrivacyPage = lazy(() => import('./privacy/privacy-page.js'));
const PagerPage = lazy(() => import('./demo/pager-page.js'));

export function App(): ReactNode {
  const text = useText();
  const [user, here] = [useStore(session), useStore(route)];
  const [isClinician, isAuditor, isResponder, isOfficer] = [
    'clinician',
    'auditor',
    'responder',
    'privacy-officer',
  ].map((role) => !!user?.roles.includes(role));
  const wards = useWards(user);
  const showsPager = here.page === 'pager';
  const showsPrivacy = !showsPager && isOfficer && (here.page === 'privacy' || !(isClinician || isAuditor));
  const showsAudit = !showsPager && !showsPrivacy && isAuditor && (here.page === 'audit' || !isClinician);
  // A responder whose own care unit has no ward starts at the list.
  const showsEscalations =
    here.page === 'escalations' ||
    (here.page === 'board' && !here.wardId && isResponder && wards.data?.length === 0);
  const ward =
    showsAudit || showsPrivacy || showsPager || showsEscalations
      ? undefined
      : here.wardId
        ? (wards.data?.find(({ id }) => id === here.wardId) ?? { id: here.wardId, name: '' })
        : wards.data?.[0];
  // These hide their names by themselves when nobody uses them, and go on following alarms.
  const isWatched = !!ward || (!!showsEscalations && !here.escalationId);

  function title(): string {
    if (showsPager) return text.pager;
    if (!user) return text.signIn;
    if (showsAudit) return text.audit;
    if (showsPrivacy) return text.officer.title;
    if (showsEscalations) return here.escalationId ? text.escalation : text.openEscalations;
    if (here.page === 'quality') return text.quality;
    if (here.page === 'handover') return text.handover;
    return here.page === 'entry' ? text.newSet : here.page === 'patient' ? text.chart : text.board;
  }

  function page(): ReactNode {
    if (showsPager) return <PagerPage />;
    if (!user) {
      return (
        <div className="welcome stack">
          <h1>{text.signIn}</h1>
          <SignIn />
        </div>
      );
    }
    if (showsAudit) return <AuditPage route={here} />;
    if (showsPrivacy) return <PrivacyPage patientId={here.recordId} />;
    if (!isClinician) return <h1>{text.noRole}</h1>;
    if (here.escalationId) return <EscalationPage key={here.escalationId} id={here.escalationId} />;
    if (showsEscalations) return <EscalationList />;
    if (ward) return <Ward key={ward.id} ward={ward} route={here} />;
    return <Loaded query={wards}>{() => <h1>{text.noWards}</h1>}</Loaded>;
  }

  return (
    <>
      <title>{`${title()} – Vaka`}</title>
      <TopBar>
        {wards.data?.map(({ id, name }) => (
          <a key={id} href={links.board(id)} aria-current={id === ward?.id}>
            {name}
          </a>
        ))}
        {isClinician && isResponder && (
          <a href={links.escalations} aria-current={showsEscalations}>
            {text.openEscalations}
          </a>
        )}
        {isAuditor && (
          <a href={links.audit} aria-current={showsAudit}>
            {text.audit}
          </a>
        )}
        {isOfficer && (
          <a href={links.privacy} aria-current={showsPrivacy}>
            {text.officer.title}
          </a>
        )}
        {config.signIn === 'demo' && (user ?? showsPager) && (
          <a href={links.pager} aria-current={showsPager}>
            {text.pager}
          </a>
        )}
        {showsPager && !user && <a href="#/">{text.signIn}</a>}
      </TopBar>
      <main>
        <UnsentBar />
        <SessionGuard staysWhenIdle={showsPager || isWatched}>
          <CrashGuard key={`${user?.subject ?? ''} ${ward?.id ?? here.page}`} message={text.crashed}>
            <Suspense fallback={<p className="quiet">{text.loading}</p>}>{page()}</Suspense>
          </CrashGuard>
        </SessionGuard>
      </main>
    </>
  );
}
