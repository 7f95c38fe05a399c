/*
 * A model of how blocks wait for servers, messages and room, who is rolled back, and what the loser does.
 * .ci/spin checks it.
 *
 * Three threads run each program of programs.pml in every order of their steps, and run their blocks again until they
 * commit. A commit or a rollback is one step here; ../groups takes them apart. Time is in milliseconds, with the engine's
 * own limits, and passes only while no thread can move.
 *
 *   PATTERN=name    tries only that pattern of programs.pml
 *   CALLS=n         adds up to n calls to a pattern: for each thread, one to each of two servers at most
 *   TRANSACTORS     makes each mailbox's receiver known from the start, and not only once it has received
 *   MOST_DEFEATS=n  sets the limit below, which more than four calls may need raised
 *
 * What must hold:
 *
 *   progress               every thread gets to its end
 *   few_defeats            no block is defeated more than MOST_DEFEATS times, so no schedule goes on for ever
 *   isolation              those who share a server commit as one group
 *   room_holds_nobody_up   nobody queues for a server whose holder waits for room
 *   mailbox_is_bounded     a mailbox is over its bound by no more than one block sends and one block puts back
 *   loser_waits            no run defeats a block twice, unless time has passed or a message has come for the loser
 *   one_conflict_in_queue  a block that has queued and lost a conflict loses no other
 *   exception_is_real      no exception gets out that a sender's commit would have prevented
 *
 * Each FAULT_ flag plants a bug that breaks one of them.
 */

#define N 3
#define SERVERS 2
#ifndef CALLS
#define CALLS 4
#endif
#ifndef MOST_DEFEATS
#define MOST_DEFEATS 12
#endif

/* A set of threads is a byte. */
#define ONLY(t) (1 << (t))
#define HAS(set, t) ((set) >> (t) & 1)
#define EVERYBODY (ONLY(N) - 1)
#define NOBODY N
#define UNBOUNDED 255
#define MAX(a, b) (a > b -> a : b)
#define PAIR(sender, receiver) ((sender) * N + (receiver))

/* Warshall's algorithm. */
#define CLOSE(relation, size) for (u : 0 .. size - 1) { \
    for (v : 0 .. size - 1) { relation[v] = relation[v] | (HAS(relation[v], u) -> relation[u] : 0) } }

#define CHECK(property, condition) property = (condition); assert(property)
hidden byte progress, few_defeats, isolation, room_holds_nobody_up, mailbox_is_bounded, one_conflict_in_queue;
hidden byte loser_waits, exception_is_real;

#define RUNNING 0
#define ENDED 1
#define THROWN 2
#define PAUSED 3
#define IN_DEBT 4 /* it has committed messages over the bound */
#define LATE 5    /* it has yet to start */

#define LATENESS 1000

mtype = { SHARE, LEND, ROLL_BACK_HOLDER, BREAK_CYCLE, LET_OUT, EVICT, FAILED_LOAN };

/* Threads */
byte me;
byte phase[N], position[N], start[N];
int waited[N];
byte hasEverReceived;

/* Runs */
byte dependencies[N], loans[N], lenders[N];
byte hasSent, ownsMailbox, hasRead, stale, queuedAfterRead, owes;

/* Blocks. Their ages are settled, in each of the six orders, only when a choice of victim needs them. */
byte ages;
byte defeats[N], cyclesLost[N], serversLost[N], failedLoans[N], lentInVain[N], hadSentTo[N];
byte hasSetbacks, hasLostTalking;
byte awaited[N] = NOBODY;
byte awaitsNews, hasLost, reserving;

/* What happened, for the checks alone. */
byte lostTo[N] = NOBODY;
byte lostAfterQueuing;

/* Servers and mailboxes */
byte owner[SERVERS] = NOBODY, due[SERVERS] = NOBODY, users[SERVERS];
byte stable[N * N], tentative[N * N], taken[N * N];

/* These follow from the rest, and survey brings them up to date. The two relations include the thread itself. */
byte reaches[N], fallsWith[N];
byte ready, queued, receiving, decided, chosen;
bool needsAges;
mtype verdict[N];

/* Scratch space, with a meaning only inside one d_step. */
hidden byte i, j, k, u, v, committed, unfinished, complete;
hidden int leap;

#define NEXT_STEP(t) (HAS(reserving, t) -> CALL(0) : SCRIPT(t, position[t]))
#define KIND(t) (NEXT_STEP(t) / 4)
#define ARGUMENT(t) (NEXT_STEP(t) % 4)
#define HOLDS_A_SERVER(t) (owner[0] == t || owner[1] == t)
#define WAITING_MESSAGES(sender, receiver) \
    (stable[PAIR(sender, receiver)] + tentative[PAIR(sender, receiver)] - taken[PAIR(sender, receiver)])

#include "programs.pml"
#include "wait-graph.pml"
#include "rules.pml"
#include "runs.pml"

/* BoundedSend. The one bounded mailbox is the second thread's. Its one sender never receives. */
#define PLACES_USED WAITING_MESSAGES(0, 1)
#ifdef FAULT_WAITS_FOR_ROOM_IN_BLOCK
#define MAY_WAIT_FOR_ROOM(t) true
#else
#define MAY_WAIT_FOR_ROOM(t) (!HAS(users[0] | users[1] | hasSent | hasLost, t))
#endif
#define WAITS_FOR_ROOM(t) (phase[t] == IN_DEBT -> PLACES_USED > capacity \
    : phase[t] == RUNNING && KIND(t) == SENDS && PLACES_USED >= capacity && MAY_WAIT_FOR_ROOM(t))

inline send(receiver) {
#ifndef FAULT_DEBT_IS_NOT_PAID
    owes = owes | (PLACES_USED >= capacity -> ONLY(me) : 0);
#endif
    tentative[PAIR(me, receiver)]++;
    hasSent = hasSent | ONLY(me);
    lostTo[receiver] = NOBODY;
    CHECK(mailbox_is_bounded, PLACES_USED <= capacity + 2);
    if
    :: HAS(awaitsNews, receiver) -> resume(receiver)
    :: else
    fi
}

inline receive(sender) {
    dependencies[me] = dependencies[me] | (taken[PAIR(sender, me)] >= stable[PAIR(sender, me)] -> ONLY(sender) : 0);
    taken[PAIR(sender, me)]++
}

inline enter(server) {
    owner[server] = (owner[server] == NOBODY -> me : owner[server]);
    users[server] = users[server] | ONLY(me);
    due[server] = (due[server] == me -> NOBODY : due[server])
}

/* An exception is dropped if what the run read has gone stale. Otherwise the thread catches it outside the block. */
inline letOut() {
    falling = ONLY(me);
    if
    :: KIND(me) == NEEDS_WRITE -> CHECK(exception_is_real, !HAS(dependencies[me], ARGUMENT(me)))
    :: else -> position[me]++; leaveBlock(me)
    fi
}

inline takeStep() {
    j = ARGUMENT(me);
    if
    :: KIND(me) == ENDS -> phase[me] = ENDED
#ifdef FAULT_EXCEPTION_IS_NOT_HELD
    :: KIND(me) == NEEDS_WRITE && HAS(dependencies[me], j) -> letOut()
#endif
    :: KIND(me) == THROWS || (KIND(me) == NEEDS_WRITE && HAS(dependencies[me], j)) -> phase[me] = THROWN
    :: else ->
        if
        :: KIND(me) == CALLS_SERVER -> enter(j)
        :: KIND(me) == SENDS -> send(j)
        :: KIND(me) == RECEIVES -> receive(j)
        :: KIND(me) == UPDATES -> hasRead = hasRead | ONLY(me)
        :: else
        fi;
        position[me] = position[me] + !HAS(reserving, me);
        reserving = reserving & ~ONLY(me)
    fi
}

inline move() {
    waited[me] = 0;
    if
    :: phase[me] == RUNNING -> takeStep()
    :: phase[me] == ENDED -> commit()
    :: phase[me] == THROWN -> letOut()
    :: else -> resume(me)
    fi
}

inline followVerdict() {
    k = ARGUMENT(me);
    if
    :: verdict[me] == LET_OUT -> letOut()
    :: verdict[me] == SHARE -> enter(k)
    :: verdict[me] == LEND ->
        loans[me] = loans[me] | ONLY(HOLDER(me));
        loans[HOLDER(me)] = loans[HOLDER(me)] | ONLY(me);
        lenders[me] = lenders[me] | ONLY(HOLDER(me));
        enter(k)
    :: else ->
        holder = (verdict[me] == BREAK_CYCLE -> VICTIM_OF(chosen) : HOLDER(me));
        if
        :: verdict[me] != EVICT && !IS_MESSAGES(NODE_OF(chosen)) -> due[k] = me
        :: else
        fi;
        defeat(holder)
    fi
}

#define IS_ANY_THROWN (phase[0] == THROWN || phase[1] == THROWN || phase[2] == THROWN)

/* Finds who can move, who waits for what, and what the rules say to that. */
inline survey() {
    for (i : 0 .. N - 1) {
        reaches[i] = ONLY(i) | dependencies[i];
        fallsWith[i] = reaches[i] | loans[i];
        verdict[i] = 0
    }
    CLOSE(reaches, N);
    CLOSE(fallsWith, N);
    ready = 0; queued = 0; receiving = 0; decided = 0; chosen = 0; needsAges = false; running = 0; unfinished = 0;
    for (i : 0 .. N - 1) {
        k = ARGUMENT(i);
        unfinished = unfinished | (KIND(i) != STOP || phase[i] != RUNNING -> ONLY(i) : 0);
        ownsMailbox = ownsMailbox | (phase[i] == RUNNING && KIND(i) == RECEIVES -> ONLY(i) : 0);
        if
        :: !HAS(unfinished, i) || WAITS_FOR_ROOM(i)
        :: phase[i] == PAUSED ->
            running = running | ONLY(i);
            ready = ready | (waited[i] >= PAUSE_LIMIT(i) -> ONLY(i) : 0)
        :: phase[i] == LATE -> ready = ready | (waited[i] >= LATENESS -> ONLY(i) : 0)
        :: phase[i] == THROWN -> ready = ready | (dependencies[i] == 0 -> ONLY(i) : 0)
        :: phase[i] == ENDED ->
            complete = true;
            for (j : 0 .. N - 1) {
                complete = complete && (!HAS(reaches[i], j) || (phase[j] == ENDED && HAS(reaches[j], i)))
            }
            ready = ready | complete << i
        :: phase[i] == RUNNING && KIND(i) == RECEIVES && WAITING_MESSAGES(k, i) == 0 -> receiving = receiving | ONLY(i)
        :: phase[i] == RUNNING && KIND(i) == CALLS_SERVER && !HAS(users[k], i) ->
            if
            :: owner[k] != NOBODY -> queued = queued | ONLY(i); CHECK(room_holds_nobody_up, !WAITS_FOR_ROOM(owner[k]))
            :: owner[k] == NOBODY && due[k] != NOBODY && due[k] != i -> running = running | ONLY(i)
            :: else -> ready = ready | ONLY(i)
            fi
        :: else -> ready = ready | ONLY(i)
        fi
    }
    running = running | ready;
    hasEverReceived = (hasEverReceived | ownsMailbox) & unfinished;
    hasSetbacks = hasSetbacks | (receiving & hasSent);
    if
    :: (queued | (receiving & hasSent)) != 0 || IS_ANY_THROWN -> applyRules()
    :: else
    fi
}

/* The times at which a thread's wait can change something. It is counted no further than the later one. */
#define FIRST_LIMIT(t) (phase[t] == PAUSED -> PAUSE_LIMIT(t) : (HAS(queued, t) -> PATIENCE_WITH_IDLE \
    : (HAS(receiving, t) || phase[t] == ENDED || phase[t] == THROWN -> GRACE : 0)))
#define SECOND_LIMIT(t) (HAS(queued, t) -> PATIENCE_BEFORE_LOAN(t) \
    : (phase[t] == THROWN -> PATIENCE_WITH_EXCEPTION : (phase[t] == LATE -> LATENESS : 0)))
#define SOONER(limit, t) (limit > waited[t] && (leap == 0 || limit - waited[t] < leap) -> limit - waited[t] : leap)
hidden int first, second;

inline passTime() {
    leap = 0;
    for (i : 0 .. N - 1) {
        first = FIRST_LIMIT(i);
        second = SECOND_LIMIT(i);
        leap = SOONER(first, i);
        leap = SOONER(second, i)
    }
    for (i : 0 .. N - 1) {
        lostTo[i] = NOBODY;
        CHECK(progress, leap > 0 || (KIND(i) == STOP && phase[i] == RUNNING));
        first = FIRST_LIMIT(i);
        second = SECOND_LIMIT(i);
        second = MAX(first, second);
        waited[i] = (waited[i] + leap < second -> waited[i] + leap : MAX(waited[i], second))
    }
}

/* For the replay of a schedule that breaks a property. */
inline describeStep() {
    printf("thread %d moved;", me);
    for (i : 0 .. N - 1) {
        printf(" | at %d, phase %d, %d ms, %d defeats, %e", position[i], phase[i], waited[i], defeats[i], verdict[i])
    }
    printf(" | servers held by %d and %d\n", owner[0], owner[1])
}

#define MAY_MOVE(t) (!needsAges && HAS(ready | decided, t))

active proctype scheduler() {
    atomic { chooseProgram(); me = 0 }
    do
    :: atomic {
        if
        :: MAY_MOVE(0) -> me = 0
        :: MAY_MOVE(1) -> me = 1
        :: MAY_MOVE(2) -> me = 2
        :: needsAges -> select (ages : 1 .. 6); me = NOBODY
        :: else -> me = NOBODY
        fi;
        d_step {
            falling = 0; defeated = 0; committed = 0; winner = NOBODY;
            if
            :: me == NOBODY ->
                if
                :: needsAges || reaches[0] == 0 /* there is only a survey to make */
                :: else -> passTime()
                fi
            :: HAS(decided, me) -> followVerdict()
            :: else -> move()
            fi;
            if
            :: (falling | committed) != 0 ->
                rollBack();
                hasLost = (capacity == UNBOUNDED -> 0 : hasLost & ~committed);
                committed = committed | falling;
                endRuns(committed)
            :: else
            fi;
            survey();
            describeStep();
            me = 0
        }
    }
    od
}
