/* How a run ends, and what its block does before the next. */

/* A step names those who are to fall, and rollBack does the rest. */
hidden byte falling, defeated, reason, winner, group, wasTalking, counts, longest, frontier, partners, fallenBefore;

/* Admission.release: the next turn is a promoted caller's, or else that of the longest waiter, if any has waited. */
inline release(server) {
    owner[server] = NOBODY;
    users[server] = 0;
    longest = NOBODY;
    for (k : 0 .. N - 1) {
        if
        :: HAS(queued, k) && ARGUMENT(k) == server ->
            queuedAfterRead = queuedAfterRead | (hasRead & ONLY(k));
            longest = (waited[k] > (longest == NOBODY -> 0 : waited[longest]) -> k : longest)
        :: else
        fi
    }
    due[server] = (due[server] == NOBODY -> longest : due[server])
}

inline resume(t) {
    phase[t] = RUNNING;
    awaited[t] = NOBODY;
    awaitsNews = awaitsNews & ~ONLY(t);
    waited[t] = 0
}

inline endRuns(ending) {
    queued = queued & ~ending;
    for (i : 0 .. SERVERS - 1) {
        due[i] = (HAS(ending, due[i]) -> NOBODY : due[i]);
        if
        :: HAS(ending, owner[i]) -> release(i)
        :: else
        fi
    }
    for (i : 0 .. N - 1) {
        dependencies[i] = (HAS(ending, i) -> 0 : dependencies[i] & ~ending);
        lostTo[i] = (HAS(ending, lostTo[i]) -> NOBODY : lostTo[i]);
        if
        :: HAS(ending, i) ->
            loans[i] = 0;
            lenders[i] = 0;
            waited[i] = 0;
            for (j : 0 .. N - 1) { tentative[PAIR(i, j)] = 0; taken[PAIR(j, i)] = 0 }
        :: HAS(ending, awaited[i]) -> resume(i)
        :: else
        fi
    }
    hasSent = hasSent & ~ending;
    ownsMailbox = ownsMailbox & ~ending;
    hasRead = hasRead & ~ending;
    stale = stale & ~ending;
    queuedAfterRead = queuedAfterRead & ~ending
}

/* Comeback.afterDefeat and Setbacks.note */
#define SILENT_LOSSES_IGNORED 3
inline pauseAfterDefeat(t) {
    wasTalking = (HAS(receiving, t) -> HAS(hasSent, t) : dependencies[t] != 0) && HOLDS_A_SERVER(t);
    hadSentTo[t] = 0;
    for (k : 0 .. N - 1) { hadSentTo[t] = hadSentTo[t] | (tentative[PAIR(t, k)] > 0 -> ONLY(k) : 0) }
    if
    :: reason == FAILED_LOAN -> failedLoans[t]++; serversLost[t] = 0
    :: else ->
        counts = wasTalking || defeats[t] >= SILENT_LOSSES_IGNORED;
        serversLost[t] = serversLost[t] + (reason == ROLL_BACK_HOLDER -> 2 : counts);
        hasLostTalking = hasLostTalking | wasTalking << t;
        cyclesLost[t] = cyclesLost[t] + (reason == BREAK_CYCLE)
    fi;
#ifndef FAULT_LOSER_DOES_NOT_PAUSE
    phase[t] = PAUSED;
    awaitsNews = awaitsNews | (receiving & ONLY(t));
    /* An idle block that has lost before does not come back just because the winner is done. */
    awaited[t] = (HAS(receiving, t) && (reason == EVICT || !HAS(hasSent, t)) && defeats[t] > 0 -> NOBODY : winner);
#endif
    CHECK(loser_waits, winner == NOBODY || lostTo[t] != winner);
    lostTo[t] = winner;
    defeats[t]++;
    hasSetbacks = hasSetbacks | ONLY(t);
    CHECK(few_defeats, defeats[t] <= MOST_DEFEATS)
}

inline defeat(victim) {
    falling = ONLY(victim);
    defeated = falling;
    reason = verdict[me];
    winner = me
}

/* Dependencies.spread. Those who share a server on loan share its loss; a lender that falls otherwise has lent in vain. */
inline spread() {
    frontier = falling;
    for (round : 1 .. N - 1) {
        fallenBefore = falling;
        for (i : 0 .. N - 1) {
            partners = (HAS(frontier, i) -> loans[i] & ~falling : 0);
            defeated = defeated | (HAS(defeated, i) && reason != FAILED_LOAN -> partners : 0);
            falling = falling | partners;
            hasSetbacks = hasSetbacks | (partners & lenders[i]);
            for (j : 0 .. N - 1) {
                lentInVain[j] = lentInVain[j] + HAS(partners & lenders[i] & ~defeated, j);
                falling = falling | (HAS(frontier & dependencies[j], i) -> ONLY(j) : 0)
            }
        }
        frontier = falling & ~fallenBefore
    }
}

inline rollBack() {
    spread();
    for (i : 0 .. N - 1) {
        phase[i] = (HAS(falling, i) -> RUNNING : phase[i]);
        if
        :: HAS(defeated, i) -> pauseAfterDefeat(i)
        :: else
        fi;
        position[i] = (HAS(falling, i) -> start[i] : position[i])
    }
    hasLost = hasLost | falling;
    owes = owes & ~falling
}

/* Leaves the block, whose last step is at the thread's position. */
inline leaveBlock(t) {
    position[t]++;
    start[t] = position[t];
    phase[t] = (HAS(owes, t) -> IN_DEBT : RUNNING);
    lostTo[t] = NOBODY;
    defeats[t] = 0;
    cyclesLost[t] = 0;
    serversLost[t] = 0;
    failedLoans[t] = 0;
    lentInVain[t] = 0;
    hadSentTo[t] = 0;
    hasSetbacks = hasSetbacks & ~ONLY(t);
    hasLostTalking = hasLostTalking & ~ONLY(t);
    ages = 0;
    lostAfterQueuing = lostAfterQueuing & ~ONLY(t);
    owes = owes & ~ONLY(t)
}

/* GroupMember.planRerun and Comeback.afterConflict. All who update the ref call the first server, and no other. */
inline loseConflict() {
    CHECK(one_conflict_in_queue, !HAS(lostAfterQueuing, me));
    lostAfterQueuing = lostAfterQueuing | (queuedAfterRead & ONLY(me));
#ifndef FAULT_NO_RESERVATION
    reserving = reserving | (queuedAfterRead & ONLY(me));
#endif
    falling = ONLY(me)
}

/* Termination.search, Loans.rollBackIfFailed and CollectiveCommit, as one step. */
inline commit() {
    group = reaches[me];
    for (i : 0 .. N - 1) {
        for (j : 0 .. N - 1) {
            if
            :: HAS(group, i) && HAS(loans[i] & ~group, j) ->
                defeated = defeated | ONLY(j) | (HAS(lenders[i], j) -> ONLY(i) : 0)
            :: else
            fi
        }
    }
    if
    :: defeated != 0 -> falling = group; reason = FAILED_LOAN
    :: defeated == 0 && HAS(stale, me) -> loseConflict()
    :: else ->
        for (i : 0 .. SERVERS - 1) {
            CHECK(isolation, (users[i] & group) == 0 || (users[i] & ~group) == 0)
        }
        stale = stale | ((hasRead & group) != 0 -> hasRead : 0);
        for (i : 0 .. N - 1) {
            for (j : 0 .. N - 1) {
                stable[PAIR(i, j)] = stable[PAIR(i, j)] + (HAS(group, i) -> tentative[PAIR(i, j)] : 0);
                stable[PAIR(i, j)] = stable[PAIR(i, j)] - (HAS(group, j) -> taken[PAIR(i, j)] : 0)
            }
            if
            :: HAS(group, i) -> leaveBlock(i)
            :: else
            fi
        }
        committed = group
    fi
}
