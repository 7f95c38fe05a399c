/*
 * A model of io.transactors.internal.group: how transactions end, find their group, commit it, and spread a rollback.
 * .ci/spin checks it.
 *
 * Each of N threads does one run of a block. The run may take the others' tentative messages in any order, and then
 * ends, throws, or stays in the user's code for ever. Flags add to what it may do:
 *
 *   TIMEOUTS    time out at any moment of its wait for the group
 *   SAVEPOINTS  withdraw a message that another has taken
 *   MEETINGS    meet another party, as at a barrier
 *   SERVER      call one server, and share it within a group or on loan
 *
 * With N=4 there are too many graphs to try in seconds, so a flag can limit whose messages each may take:
 *
 *   RING        the next one's
 *   PAIRS       its partner's, in the pairs 0-1 and 2-3; and 0 may take 2's, and 3 may take 1's
 *
 * Each FAULT_ flag plants a bug that the checks in properties.pml must find.
 *
 * A d_step is what the engine does under the group lock or a server's monitor, and all else interleaves. A parked thread
 * wakes only when it is unparked, so no timer hides a lost wake-up. The joining of group locks is left out, and reruns
 * and held exceptions are in ../waiting. Locks, validation and commit order are one step, which may fail.
 */

#ifndef N
#define N 3
#endif

/* A set of transactions is a byte. */
#define ONLY(t) (1 << (t))
#define HAS(set, t) ((set) >> (t) & 1)
#define NOBODY N
#define me (_pid - 1) /* process 0 is the finalization check */

#if defined(RING)
#define SENDERS(t) ONLY(((t) + 1) % N)
#elif defined(PAIRS)
#define SENDERS(t) (ONLY((t) ^ 1) | ((t) == 0 -> ONLY(2) : 0) | ((t) == 3 -> ONLY(1) : 0))
#else
#define SENDERS(t) (ONLY(N) - 1)
#endif

#define RUNNING 0
#define ENDED 1
#define COMMITTING 2
#define COMMITTED 3
#define ABORTED 4
#define IS_OPEN(t) (state[t] <= ENDED)
#define IS_FINISHED(t) (state[t] >= COMMITTED)

byte state[N];
byte dependencies[N];
byte dependents[N];
byte loans[N];
byte blocker[N] = NOBODY;
byte poked;
byte permits;      /* LockSupport's */
byte withdrawn[N]; /* by receiver: the senders whose message is invalid */
byte owner = NOBODY;

/* Scratch space, with a meaning only inside one d_step. */
hidden byte i, j, grown, failed;

#include "properties.pml"
#include "cluster-search.pml"
#include "dependencies.pml"

inline wakeAll() {
    d_step { permits = permits | (toWake & ~ONLY(me) & ~returned); toWake = 0 }
}

/* Termination.search */
inline search() {
    atomic { skip; d_step {
        if
        :: IS_OPEN(me) ->
            state[me] = ENDED;
#ifndef FAULT_POKE_STAYS
            poked = poked & ~ONLY(me);
#endif
            groupOf(me, group);
            if
            :: group != 0 -> checkIsComponent(me, group)
            :: else
            fi;
#ifndef FAULT_TWO_LEADERS
            for (i : 0 .. N - 1) {
                state[i] = (HAS(group, i) -> COMMITTING : state[i])
            }
#endif
#if defined(SERVER) && !defined(FAULT_LOANS_UNCHECKED) && !defined(FAULT_LOANS_CHECKED_LATE)
            rollBackIfLoanFailed(group, toWake)
#endif
        :: else
        fi;
        skip
    } }
#ifdef FAULT_LOANS_CHECKED_LATE
    d_step { rollBackIfLoanFailed(group, toWake) };
#endif
#ifdef SERVER
    wakeAll()
#endif
}

inline park() {
    d_step { HAS(permits, me) -> permits = permits & ~ONLY(me) }
}

#ifdef FAULT_LENDS_WHILE_COMMITTING
#define MAY_JOIN (owner != NOBODY && state[owner] <= COMMITTING && IS_OPEN(me))
#else
#define MAY_JOIN (owner != NOBODY && IS_OPEN(owner) && IS_OPEN(me))
#endif
#ifdef FAULT_ADMITS_DEPENDENCY
#define IS_FELLOW HAS(reaches[owner], me)
#else
#define IS_FELLOW (HAS(reaches[owner], me) && HAS(reaches[me], owner))
#endif

/*
 * QueuedCall and Sharing. No guess about who may yet become a group must matter to safety, so here anybody may get a loan
 * at any time. A queued call is a guard: the wake-ups of the server's queue are left out.
 */
inline call() {
    do
    :: d_step { owner == NOBODY -> owner = me; queued = queued & ~ONLY(me) }; break
    :: d_step { MAY_JOIN && IS_FELLOW -> noteSharers(owner, me) }; break
    :: d_step { MAY_JOIN && !IS_FELLOW -> lend(owner, me); noteSharers(owner, me) }; break
    :: d_step { MAY_JOIN && !IS_FELLOW && HAS(reaches[owner], me) -> abort(owner, toWake) }; wakeAll()
    :: d_step { state[me] == ABORTED -> queued = queued & ~ONLY(me) }; break
    od
}

inline finish(success) {
    checkReport(me, success);
    owner = (owner == me -> NOBODY : owner);
    noteReturn(me)
}

#define MAY_TAKE(t) (t < N && t != me && HAS(SENDERS(me), t) && !HAS(received[me] | withdrawn[me], t) && state[t] != ABORTED)
#define MAY_WITHDRAW(t) (t < N && t != me && HAS(received[t] & ~withdrawn[t], me))
#define MAY_MEET(t) (t < N && t != me && !HAS(partners[me], t) && state[t] == RUNNING)
#define FOR_ANY(guard, step) \
    :: d_step { state[me] == RUNNING && guard(0) -> step(0) } \
    :: d_step { state[me] == RUNNING && guard(1) -> step(1) } \
    :: d_step { state[me] == RUNNING && guard(2) -> step(2) } \
    :: d_step { state[me] == RUNNING && guard(3) -> step(3) }

inline takeFrom(t) { noteReceived(me, t); take(me, t) }
inline withdrawFrom(t) { withdraw(me, t, toWake) }
inline meet(t) { tie(me, t); notePartners(me, t) }

active [N] proctype thread() {
    byte group, toWake;
    bool left;

    /* The block. Nobody sleeps in it, so a rollback from outside needs no wake-up. */
    do
    FOR_ANY(MAY_TAKE, takeFrom)
#ifdef SAVEPOINTS
    FOR_ANY(MAY_WITHDRAW, withdrawFrom)
    :: toWake != 0 -> wakeAll()
#endif
#ifdef MEETINGS
    FOR_ANY(MAY_MEET, meet)
#endif
#ifdef SERVER
    :: d_step { state[me] == RUNNING && !HAS(called, me) -> called = called | ONLY(me); queued = queued | ONLY(me) };
        call()
#endif
    :: d_step { toWake == 0 && state[me] == RUNNING -> stalled = stalled | ONLY(me) }; goto stop
    :: atomic { toWake == 0 -> goto rollBack }
    :: atomic { toWake == 0 -> break }
    od;

    /* Termination.commit and awaitGroup */
    search();
    do
    :: atomic { group != 0 -> goto lead }
    :: atomic { group == 0 && state[me] != ENDED -> break }
    :: group == 0 && state[me] == ENDED ->
        if
        :: HAS(poked, me) -> search()
        :: !HAS(poked, me) ->
            if
            :: park()
#ifdef TIMEOUTS
            :: d_step { abort(me, toWake); left = toWake != 0 };
                wakeAll();
#ifdef FAULT_TIMEOUT_IGNORES_COMMIT
                left = true;
#endif
                if
                :: d_step { left -> left = false }; goto rollBack
                :: else
                fi
#endif
            fi
        fi
    od;

    /* Termination.awaitOutcome. A member that is out of time can only ask the leader to fail, which it may anyway. */
    do
    :: state[me] == COMMITTING -> park()
    :: atomic { state[me] == COMMITTED -> goto committed }
    :: atomic { state[me] == ABORTED -> goto rollBack }
    od;

lead: /* CollectiveCommit.run */
    if
    :: d_step { spread(group, toWake); group = 0 }; wakeAll(); goto rollBack
#ifdef FAULT_STABLE_BEFORE_WRITES
    :: d_step { commitGroup(group, toWake) }; d_step { publish(group); group = 0 }; wakeAll()
#else
    :: d_step { publish(group) }; d_step { commitGroup(group, toWake); group = 0 }; wakeAll()
#endif
    fi;

committed:
    atomic { finish(true); goto stop };

rollBack: /* Rollback.undo */
    atomic { skip; d_step { abort(me, toWake) } };
    wakeAll();
    atomic { finish(false) };

stop:
    false
}
