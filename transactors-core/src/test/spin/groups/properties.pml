/* What must hold. These variables record what happened, apart from the edges that the engine keeps. */

byte received[N]; /* the senders of the messages that each has taken */
byte partners[N]; /* those it has met */
byte sharers[N];  /* those it has shared a server's transaction with */
byte reaches[N];  /* the unfinished transactions that each depends on, directly or not */
byte published;   /* those whose writes are visible */
byte stalled;     /* those that stay in the user's code for ever */
byte called, queued, returned;

/* Each check is named, so that a failure says which one it is. */
hidden byte atWork;
#define CHECK(property, condition) property = (condition); assert(property)
hidden byte communication_safety, all_or_nothing, group_is_component, isolation, truthful_outcome, finalization;
hidden byte u, v, needs[N];

/* Warshall's algorithm. */
#define CLOSE(relation) \
    for (u : 0 .. N - 1) { for (v : 0 .. N - 1) { relation[v] = relation[v] | (HAS(relation[v], u) -> relation[u] : 0) } }

inline updateReach() {
    for (u : 0 .. N - 1) {
        reaches[u] = dependencies[u];
        for (v : 0 .. N - 1) {
            reaches[u] = reaches[u] & ~(IS_FINISHED(v) -> ONLY(v) : 0)
        }
    }
    CLOSE(reaches);
    skip
}

/* A stable message comes from a transaction whose writes are visible. */
inline noteReceived(receiver, sender) {
    CHECK(communication_safety, state[sender] != COMMITTED || HAS(published, sender));
    received[receiver] = received[receiver] | ONLY(sender)
}

inline notePartners(first, second) {
    partners[first] = partners[first] | ONLY(second);
    partners[second] = partners[second] | ONLY(first)
}

inline noteSharers(holder, caller) {
    sharers[holder] = sharers[holder] | ONLY(caller);
    sharers[caller] = sharers[caller] | ONLY(holder);
    queued = queued & ~ONLY(caller)
}

/* Forgetting what no check will read again keeps the search small. */
inline forget(t) {
    received[t] = 0;
    withdrawn[t] = 0;
    partners[t] = 0;
    sharers[t] = 0
}

inline noteReturn(t) {
    returned = returned | ONLY(t);
    forget(t);
    called = called & ~ONLY(t);
    permits = permits & ~ONLY(t);
    poked = poked & ~ONLY(t)
}

/* The search finds what the definition says: the transactions on a cycle with its start. */
inline checkIsComponent(start, members) {
    for (u : 0 .. N - 1) {
        CHECK(group_is_component, HAS(members, u) == (u == start || (HAS(reaches[start], u) && HAS(reaches[u], start))))
    }
}

/* Those who shared a server commit together, and messages or meetings lead from each to the other. */
inline checkSharersAreGroup(members) {
#ifdef SERVER
    for (u : 0 .. N - 1) {
        needs[u] = (HAS(members, u) -> (received[u] | partners[u]) & members : 0)
    }
    CLOSE(needs);
    for (u : 0 .. N - 1) {
        CHECK(isolation, !HAS(members, u) || (sharers[u] & ~needs[u]) == 0)
    }
#endif
    skip
}

/* Nobody goes on with a server's transaction that holds the requests of a run which was rolled back. */
inline checkSharersFell(aborted) {
#ifdef SERVER
    for (u : 0 .. N - 1) {
        CHECK(isolation, (sharers[u] & aborted) == 0)
    }
#endif
    skip
}

inline publish(members) {
    checkSharersAreGroup(members);
    for (u : 0 .. N - 1) {
        if
        :: HAS(members, u) ->
            /* Every message was sent for good, by one that committed before its receiver or commits with it. */
            CHECK(communication_safety, (received[u] & ~(published | members)) == 0 && (received[u] & withdrawn[u]) == 0);
            /* A member commits once, with all its partners, and not after it was rolled back. */
            CHECK(all_or_nothing, !HAS(published, u) && (partners[u] & ~members) == 0 && state[u] != ABORTED)
        :: else
        fi
    }
    published = published | members
}

inline noteRollback(t) {
    CHECK(all_or_nothing, !HAS(published, t));
    forget(t)
}

/* A block returns normally if it has committed, and otherwise, as after a timeout, it never will. */
inline checkReport(t, success) {
    CHECK(truthful_outcome, (success -> HAS(published, t) : state[t] == ABORTED && !HAS(published, t)))
}

/*
 * Finalization: a transaction that has ended, and depends on none that still runs, commits or rolls back in the end. No
 * schedule goes on for ever, which the search for cycles shows, so it is enough to look when nothing can move: a thread
 * that has not returned must then wait, by dependencies or for the server, for one that stays in the user's code.
 */
active proctype finalizationCheck() {
    atomic {
        timeout -> d_step {
            atWork = 0;
            for (u : 0 .. N - 1) {
                needs[u] = (IS_OPEN(u) -> (received[u] | partners[u]) & ~published : 0);
                atWork = atWork | (HAS(stalled, u) && state[u] == RUNNING -> ONLY(u) : 0)
            }
            CLOSE(needs);
            for (u : 0 .. N - 1) {
                CHECK(finalization, HAS(returned | stalled, u)
                    || (state[u] == ENDED && (needs[u] & atWork) != 0)
                    || (HAS(queued, u) && owner != NOBODY && (HAS(stalled, owner) || (needs[owner] & atWork) != 0))
                    || (state[u] == ENDED && (needs[u] & queued) != 0))
            }
            skip
        }
    }
}
