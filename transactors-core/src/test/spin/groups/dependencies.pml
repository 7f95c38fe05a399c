/* Dependencies.java and Loans.java. Each of these runs under the group lock. */

inline link(dependent, dependency) {
    dependencies[dependent] = dependencies[dependent] | ONLY(dependency);
    dependents[dependency] = dependents[dependency] | ONLY(dependent);
    updateReach()
}

inline take(receiver, sender) {
    if
#ifdef FAULT_NO_EDGE_TO_COMMITTING
    :: IS_OPEN(sender) -> link(receiver, sender)
#else
    :: state[sender] != COMMITTED -> link(receiver, sender)
#endif
    :: else
    fi;
    skip
}

inline tie(first, second) {
    link(first, second);
    link(second, first)
}

inline lend(lender, guest) {
#ifdef FAULT_LOAN_IS_DEPENDENCY
    tie(lender, guest)
#else
    loans[lender] = loans[lender] | ONLY(guest);
    loans[guest] = loans[guest] | ONLY(lender)
#endif
}

inline forgetEdges(t) {
    dependencies[t] = 0;
    dependents[t] = 0;
    loans[t] = 0;
    blocker[t] = NOBODY
}

#ifdef FAULT_ROLLBACK_IGNORES_LOAN
#define TAKES_ALONG(t) dependents[t]
#else
#define TAKES_ALONG(t) (dependents[t] | loans[t])
#endif

inline spread(origins, aborted) {
    aborted = origins;
#ifndef FAULT_ROLLBACK_DOES_NOT_SPREAD
    for (j : 1 .. N) {
        for (i : 0 .. N - 1) {
            aborted = aborted | (HAS(aborted, i) -> TAKES_ALONG(i) : 0)
        }
    }
#endif
    for (i : 0 .. N - 1) {
        if
        :: HAS(aborted, i) && state[i] == ABORTED -> aborted = aborted & ~ONLY(i)
        :: HAS(aborted, i) && state[i] != ABORTED ->
            noteRollback(i);
            state[i] = ABORTED;
            forgetEdges(i)
        :: else
        fi
    }
    checkSharersFell(aborted);
    updateReach()
}

inline rollBackIfLoanFailed(members, aborted) {
    failed = false;
    for (i : 0 .. N - 1) {
        for (j : 0 .. N - 1) {
            failed = failed || (HAS(members, i) && HAS(loans[i], j) && state[j] != COMMITTING)
        }
    }
    if
    :: failed -> spread(members, aborted); members = 0
    :: else
    fi;
    skip
}

inline abort(victim, aborted) {
    if
#ifdef FAULT_TIMEOUT_ABORTS_COMMITTING
    :: !IS_FINISHED(victim) -> spread(ONLY(victim), aborted)
#else
    :: IS_OPEN(victim) -> spread(ONLY(victim), aborted)
#endif
    :: else
    fi;
    skip
}

inline withdraw(sender, receiver, aborted) {
    withdrawn[receiver] = withdrawn[receiver] | ONLY(sender);
    if
#ifndef FAULT_WITHDRAWAL_SPARES_RECEIVER
    :: HAS(received[receiver], sender) && IS_OPEN(receiver) ->
        spread(ONLY(receiver), grown);
        aborted = aborted | grown
#endif
    :: else
    fi;
    skip
}

inline commitGroup(members, woken) {
    for (i : 0 .. N - 1) {
        state[i] = (HAS(members, i) -> COMMITTED : state[i])
    }
    woken = members;
    for (i : 0 .. N - 1) {
        if
        :: HAS(members, i) ->
            for (j : 0 .. N - 1) {
                if
                :: HAS(dependents[i], j) && IS_OPEN(j) ->
#ifndef FAULT_NO_POKE
                    poked = poked | ONLY(j);
#endif
#ifndef FAULT_NO_WAKE_UP
                    woken = woken | (state[j] == ENDED -> ONLY(j) : 0);
#endif
                    skip
                :: else
                fi
            }
            forgetEdges(i)
        :: else
        fi
    }
    updateReach()
}
