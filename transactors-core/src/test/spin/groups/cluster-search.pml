/*
 * ClusterSearch.java, with its noted blockers and early exits. It runs under the group lock. The engine visits a list of
 * dependencies from where the last search stopped; the model visits them by number. ReverseSearch is left out,
 * since it starts only with a fifth transaction.
 */

hidden byte onStack, stackSize, current, next, last, node, following, edge, entered, complete;
hidden byte order[N], lowLink[N], parent[N], edgesLeft[N];

/* Two things keep a second member from finding a group: the first claims it, and a search stops at a poked member. */
#ifdef FAULT_TWO_LEADERS
#define IS_AT_WORK(t) (state[t] == RUNNING || state[t] == COMMITTING)
#else
#define IS_AT_WORK(t) (state[t] == ENDED -> HAS(poked, t) : !IS_FINISHED(t))
#endif
#define NOTED_BLOCKER(t) (state[t] == ENDED && !HAS(poked, t) -> blocker[t] : NOBODY)

/* Leaves its answer in last. */
inline blockerOf(from) {
    last = from;
    do
    :: NOTED_BLOCKER(last) != NOBODY -> last = blocker[last]
    :: else -> break
    od;
    node = from;
    do
    :: node != last -> following = blocker[node]; blocker[node] = last; node = following
    :: else -> break
    od;
#ifdef FAULT_STALE_BLOCKER
    last = (IS_AT_WORK(last) || last != from -> last : NOBODY)
#else
    last = (IS_AT_WORK(last) -> last : NOBODY)
#endif
}

inline enter(t, from) {
    order[t] = stackSize;
    lowLink[t] = stackSize;
    parent[t] = from;
    edgesLeft[t] = dependencies[t];
    stackSize++;
    onStack = onStack | ONLY(t);
    entered = true;
    for (edge : 0 .. N - 1) {
        if
        :: entered && HAS(dependencies[t], edge) ->
            blockerOf(edge);
            if
            :: last != NOBODY ->
                entered = false;
                for (i : 0 .. N - 1) {
                    blocker[i] = (HAS(onStack, i) -> last : blocker[i])
                }
            :: else
            fi
        :: else
        fi
    }
}

inline groupOf(start, found) {
    onStack = 0;
    stackSize = 0;
    complete = false;
    next = blocker[start];
    blocker[start] = NOBODY;
    if
    :: next != NOBODY -> blockerOf(next); blocker[start] = last
    :: else
    fi;
    if
    :: blocker[start] == NOBODY -> enter(start, NOBODY)
    :: else -> entered = false
    fi;
    current = start;
    do
    :: !entered -> break
    :: entered && edgesLeft[current] == 0 ->
        if
        :: lowLink[current] == order[current] -> complete = current == start; break
        :: else ->
            next = parent[current];
            lowLink[next] = (lowLink[current] < lowLink[next] -> lowLink[current] : lowLink[next]);
            current = next
        fi
    :: else ->
        next = 0;
        do
        :: HAS(edgesLeft[current], next) -> break
        :: else -> next++
        od;
        edgesLeft[current] = edgesLeft[current] & ~ONLY(next);
        if
#ifdef FAULT_COMMITTED_JOINS_GROUP
        :: state[next] == COMMITTED -> onStack = onStack | ONLY(next)
#else
        :: state[next] == COMMITTED
#endif
        :: state[next] != COMMITTED && HAS(onStack, next) ->
            lowLink[current] = (order[next] < lowLink[current] -> order[next] : lowLink[current])
        :: state[next] != COMMITTED && !HAS(onStack, next) && dependents[start] != 0 -> enter(next, current); current = next
        :: else -> break
        fi
    od;
    found = (complete -> onStack : 0)
}
