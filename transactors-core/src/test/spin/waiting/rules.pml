/* What the engine makes of the wait graph: the rules, in the order in which Deadlocks applies them. */

#define GRACE 2
#define PATIENCE_WITH_IDLE 20
#define PATIENCE_WITH_EXCEPTION 1000
#define DEFEATS_OF_A_STARVED_BLOCK 3
#define LOSSES_THAT_OUTWEIGH_AGE 4

/* Setbacks */
#define PAUSE_LIMIT(t) (defeats[t] < 10 -> 1 << defeats[t] : 1000)
#define AFTER_FAILED_LOANS(t) (failedLoans[t] == 0 -> 0 : 20 << 2 * (failedLoans[t] - 1))
#define AFTER_LENDING_IN_VAIN(t) (lentInVain[t] == 0 -> 0 : 1 << lentInVain[t])
#define PATIENCE_BEFORE_LOAN(t) MAX(AFTER_FAILED_LOANS(t), AFTER_LENDING_IN_VAIN(HOLDER(t)))
#ifdef FAULT_NO_LOAN_AFTER_LOSSES
#define KEEPS_LOSING_SERVERS(t) false
#else
#define KEEPS_LOSING_SERVERS(t) (serversLost[t] >= 2 << failedLoans[t])
#endif
#define HAS_NOTHING_TO_LOSE(t) (HAS(hasLostTalking, t) && serversLost[t] >= 6 << failedLoans[t])

hidden byte holder, cycle, inDoubt, mustWait, round, hasMessageWaiting, isLikely;

inline decide(t, outcome) {
    verdict[t] = outcome;
    decided = decided | ONLY(t)
}

/* Sharing.mostUsersWith: whether losses suggest that a stranger is the one for whom the holder sleeps. */
#define NO_CALL(node) (dependsOn[node] | answeredBy[node] | (IS_MESSAGES(node) -> queuesFor[node] : 0))
inline judgeStranger(caller) {
    if
    :: KEEPS_LOSING_SERVERS(caller) ||
        (HAS(hasSetbacks, caller) && failedLoans[caller] == 0 && HAS(receiving, holder) && KEEPS_LOSING_SERVERS(holder)) ->
        TRACE(leadsTo, NO_CALL);
        hasMessageWaiting = false;
        for (j : N .. NODES - 1) {
            hasMessageWaiting = hasMessageWaiting || (HAS(leadsTo[holder], j) && queuesFor[j] != 0)
        }
        isLikely = HAS(receiving & hadSentTo[caller], holder) || (HAS_NOTHING_TO_LOSE(caller) && !hasMessageWaiting);
        if
        :: HAS(leadsTo[holder], caller) ||
            (KEEPS_LOSING_SERVERS(caller) && leadsTo[holder] > EVERYBODY && isLikely && (loans[holder] & running) == 0) ->
            decide(caller, LEND)
        :: else
        fi
    :: else
    fi
}

/* Sharing.judge */
inline judgeCall(caller) {
    holder = HOLDER(caller);
    if
    :: HAS(reaches[holder], caller) && HAS(reaches[caller], holder) -> decide(caller, SHARE)
    :: else ->
        if
        :: TAKES_ALONG(holder, caller) && TAKES_ALONG(caller, holder) -> decide(caller, LEND)
        :: !TAKES_ALONG(holder, caller) && HAS(reaches[holder], caller) ->
            decide(caller, (KEEPS_LOSING_SERVERS(caller) -> LEND : ROLL_BACK_HOLDER))
        :: else ->
            if
            :: (fallsWith[holder] & fallsWith[caller] & receiving) == 0 -> judgeStranger(caller)
            :: else ->
                if
#ifndef FAULT_NO_LOAN_TO_COWORKER
                :: waited[caller] >= PATIENCE_BEFORE_LOAN(caller) -> decide(caller, LEND)
#endif
                :: KEEPS_LOSING_SERVERS(caller) && !TAKES_ALONG(holder, caller) -> decide(caller, LEND)
                :: else
                fi
            fi
        fi
    fi
}

/* Victims. A choice is a queue edge's node and a victim. */
#define CHOICE(node, victim) ((node) * N + (victim))
#define NODE_OF(choice) ((choice) / N)
#define VICTIM_OF(choice) ((choice) % N)
#define NO_CHOICE 255
#define AGE(t) (((ages <= N -> t : N - 1 - t) + ages) % N)
#ifdef FAULT_AGE_ALONE_PICKS_VICTIM
#define WORTH(t) AGE(t)
#else
#define WORTH(t) (cyclesLost[t] / LOSSES_THAT_OUTWEIGH_AGE * N + AGE(t))
#endif
#define IS_CHEAPER(t, choice) (choice == NO_CHOICE || WORTH(t) <= WORTH(VICTIM_OF(choice)))
hidden byte cheapest, cheapestThatFrees, candidates, holders, waiter, lastResort;

/* A receive counts only in the second round, and once it has had its grace. */
#define USABLE_EDGE(node) (IS_MESSAGES(node) -> ANY_EDGE(node) \
    : dependsOn[node] | queuesFor[node] | (round == 1 && waited[node] >= GRACE -> answeredBy[node] : 0))

/* For the edge from node i to thread j. */
inline considerHolders() {
    waiter = i % N;
    holders = (IS_MESSAGES(i) -> reaches[j] & cycle : ONLY(j));
    for (k : 0 .. N - 1) {
        if
        :: HAS(holders, k) && !TAKES_ALONG(k, waiter) && (!IS_MESSAGES(i) ||
            (lastResort -> !HAS(dependencies[j], waiter) : ((answeredBy[k] | queuesFor[k]) & cycle) != 0)) ->
            candidates = candidates | ONLY(k);
            cheapest = (IS_CHEAPER(k, cheapest) -> CHOICE(i, k) : cheapest);
            if
            :: (!IS_MESSAGES(i) || k != j || dependencies[j] != 0) && IS_CHEAPER(k, cheapestThatFrees) ->
                cheapestThatFrees = CHOICE(i, k)
            :: else
            fi
        :: else
        fi
    }
}

/* All cycles are taken as one, since three threads have no room for two that share no thread. */
inline findVictim() {
    TRACE(leadsTo, USABLE_EDGE);
    cycle = 0;
    for (i : 0 .. NODES - 1) {
        for (j : 0 .. N - 1) {
            if
            :: HAS(queuesFor[i], j) && ON_ONE_CYCLE(i, j) ->
                for (k : 0 .. NODES - 1) { cycle = cycle | (ON_ONE_CYCLE(i, k) -> ONLY(k) : 0) }
            :: else
            fi
        }
    }
    /* A cycle stands while a running thread may yet end it. The engine would break it after a second at most. */
    inDoubt = false;
    for (i : N .. NODES - 1) {
        for (j : 0 .. NODES - 1) {
            inDoubt = inDoubt || (HAS(cycle, i) && HAS(ANY_EDGE(i) & ~cycle, j) && REACHES_RUNNING(j))
        }
    }
    cheapest = NO_CHOICE;
    cheapestThatFrees = NO_CHOICE;
    candidates = 0;
    for (lastResort : 0 .. 1) {
        if
        :: cycle != 0 && !inDoubt && candidates == 0 ->
            for (i : 0 .. NODES - 1) {
                for (j : 0 .. N - 1) {
                    if
                    :: HAS(queuesFor[i], j) && ON_ONE_CYCLE(i, j) -> considerHolders()
                    :: else
                    fi
                }
            }
        :: else
        fi
    }
    if
    :: candidates != 0 ->
        needsAges = ages == 0 && (candidates & (candidates - 1)) != 0;
        chosen = (cheapestThatFrees == NO_CHOICE || defeats[VICTIM_OF(cheapestThatFrees)] >= DEFEATS_OF_A_STARVED_BLOCK
            -> cheapest : cheapestThatFrees);
        waiter = NODE_OF(chosen) % N;
#ifdef FAULT_VICTIM_IS_WAITER
        chosen = CHOICE(NODE_OF(chosen), waiter);
#endif
        decide(waiter, BREAK_CYCLE)
    :: else
    fi
}

/* HeldExceptions */
#if defined(FAULT_EXCEPTION_FOLLOWS_QUEUE)
#define NO_QUEUE(node) ANY_EDGE(node)
#elif defined(FAULT_EXCEPTION_IGNORES_RECEIVE)
#define NO_QUEUE(node) dependsOn[node]
#else
#define NO_QUEUE(node) (dependsOn[node] | answeredBy[node])
#endif

inline judgeException(thrower) {
    TRACE(leadsTo, NO_QUEUE);
    mustWait = false;
    inDoubt = false;
    for (j : 0 .. N - 1) {
        for (k : 0 .. N - 1) {
            if
            :: HAS(reaches[thrower], j) && HAS(dependencies[j], k) && !HAS(reaches[k], j) ->
                mustWait = mustWait || !ON_ONE_CYCLE(j, k);
                inDoubt = inDoubt || REACHES_RUNNING(k);
#ifndef FAULT_EXCEPTION_FOLLOWS_QUEUE
                for (u : 0 .. NODES - 1) { inDoubt = inDoubt || (ON_ONE_CYCLE(k, u) && queuesFor[u] != 0) }
#endif
            :: else
            fi
        }
    }
    if
    :: !mustWait && (!inDoubt || waited[thrower] >= PATIENCE_WITH_EXCEPTION) -> decide(thrower, LET_OUT)
    :: else
    fi
}

/* IdleHolders. A holder that is itself in a queue evicts its own holder. */
#define IS_IDLE(t) (HAS(receiving & ~hasSent, t) || (!HAS(queued, t) && waited[t] >= GRACE))
#define MAY_EVICT(t) (HAS(queued, t) && waited[t] >= PATIENCE_WITH_IDLE \
    && IS_IDLE(HOLDER(t)) && !REACHES_RUNNING(HOLDER(t)) && !TAKES_ALONG(HOLDER(t), t))

inline applyRules() {
    readWaitGraph();
    for (i : 0 .. N - 1) {
        if
        :: HAS(queued, i) -> judgeCall(i)
        :: else
        fi
    }
#ifndef FAULT_CYCLES_STAND
    for (round : 0 .. 1) {
        if
        :: decided == 0 -> findVictim()
        :: else
        fi
    }
#endif
    for (i : 0 .. N - 1) {
        if
        :: decided == 0 && phase[i] == THROWN -> judgeException(i)
        :: else
        fi
    }
#ifndef FAULT_IDLE_HOLDER_STAYS
    if
    :: decided == 0 ->
        for (i : 0 .. N - 1) {
            if
            :: MAY_EVICT(i) -> decide(i, EVICT)
            :: else
            fi
        }
    :: else
    fi;
#endif
    skip
}
