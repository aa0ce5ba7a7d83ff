import { useQuery } from '@tanstack/react-query';
import { lazy, Suspense } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf } from './api/client.js';
import { session, signOut } from './auth/session.js';
import { SignIn } from './auth/sign-in.js';
import { links, route } from './route.js';
import { useStore } from './store.js';
import { chooseLanguage, language, useText } from './text/language.js';
import { CrashGuard, Loaded } from './ui/problem.js';
import { Ward } from './ward.js';

const AuditPage = lazy(() => import('./audit/audit-page.js'));

export function App(): ReactNode {
  const text = useText();
  const [user, here, other] = [
    useStore(session),
    useStore(route),
    useStore(language) === 'sv' ? ('en' as const) : ('sv' as const),
  ];
  const [isClinician, isAuditor] = ['clinician', 'auditor'].map((role) => !!user?.roles.includes(role));
  const wards = useQuery({
    queryKey: ['wards', user?.subject],
    enabled: isClinician,
    queryFn: () => dataOf(api.GET('/api/v1/wards')),
  });
  const showsAudit = isAuditor && (here.page === 'audit' || !isClinician);
  const ward = showsAudit
    ? undefined
    : here.wardId
      ? (wards.data?.find(({ id }) => id === here.wardId) ?? { id: here.wardId, name: '' })
      : wards.data?.[0];

  function page(): ReactNode {
    if (!user) {
      return (
        <div className="welcome stack">
          <h1>{text.signIn}</h1>
          <SignIn />
        </div>
      );
    }
    if (showsAudit) return <AuditPage />;
    if (!isClinician) return <h1>{text.noRole}</h1>;
    return (
      <Loaded query={wards}>
        {() => (ward ? <Ward key={ward.id} ward={ward} route={here} /> : <h1>{text.noWards}</h1>)}
      </Loaded>
    );
  }

  return (
    <>
      <title>{`${showsAudit ? text.audit : !user ? text.signIn : { board: text.board, audit: text.board, entry: text.newSet, patient: text.chart }[here.page]} – Vaka`}</title>
      <header>
        <strong>Vaka</strong>
        <nav aria-label={text.pages}>
          {wards.data?.map(({ id, name }) => (
            <a key={id} href={links.board(id)} aria-current={id === ward?.id}>
              {name}
            </a>
          ))}
          {isAuditor && (
            <a href={links.audit} aria-current={showsAudit}>
              {text.audit}
            </a>
          )}
        </nav>
        <span className="user">{user?.name}</span>
        <button lang={other} onClick={() => chooseLanguage(other)}>
          {other === 'sv' ? 'Svenska' : 'English'}
        </button>
        {user && <button onClick={() => void signOut()}>{text.signOut}</button>}
      </header>
      <main>
        {user?.isExpired && (
          <div className="expired stack" role="alert">
            <strong>{text.signedOut}</strong>
            <SignIn />
          </div>
        )}
        <CrashGuard key={user?.subject} message={text.crashed}>
          <Suspense fallback={<p className="quiet">{text.loading}</p>}>{page()}</Suspense>
        </CrashGuard>
      </main>
    </>
  );
}
