/* WaitGraph.java. Each thread has two nodes: its run, and that run's messages. */

#define NODES (2 * N)
#define MESSAGES_OF(set) ((set) << N)
#define IS_MESSAGES(node) ((node) >= N)
#define HOLDER(t) owner[ARGUMENT(t)]
#define TAKES_ALONG(victim, other) HAS(fallsWith[other], victim)
#define REACHES_RUNNING(node) ((byAnyEdge[node] & running) != 0)

hidden byte dependsOn[NODES], answeredBy[NODES], queuesFor[NODES];
hidden byte running, helpers;

/* All that a node leads to, itself included: by any edge, and by those that a rule has asked for. */
hidden byte byAnyEdge[NODES], leadsTo[NODES];
#define TRACE(relation, edges) for (k : 0 .. NODES - 1) { relation[k] = ONLY(k) | edges(k) }; CLOSE(relation, NODES)
#define ANY_EDGE(node) (dependsOn[node] | answeredBy[node] | queuesFor[node])
#define ON_ONE_CYCLE(a, b) (HAS(leadsTo[a], b) && HAS(leadsTo[b], a))

/* Inbox.addConsumerTo */
#ifdef TRANSACTORS
#define IS_KNOWN_CONSUMER(t) true
#else
#define IS_KNOWN_CONSUMER(t) (HAS(ownsMailbox, t) || (HAS(hasEverReceived, t) && (!HAS(running, t) || phase[t] == PAUSED)))
#endif

inline readWaitGraph() {
    for (i : 0 .. N - 1) {
        dependsOn[i] = dependencies[i];
        answeredBy[i] = MESSAGES_OF(receiving & ONLY(i));
        queuesFor[i] = (HAS(queued, i) -> ONLY(HOLDER(i)) : 0);
        helpers = loans[i];
        queuesFor[N + i] = 0;
        for (j : 0 .. N - 1) {
            helpers = helpers | (HAS(dependencies[j], i) -> ONLY(j) : 0);
            if
            :: tentative[PAIR(i, j)] > 0 && WAITING_MESSAGES(i, j) > 0 && IS_KNOWN_CONSUMER(j) ->
                queuesFor[N + i] = queuesFor[N + i] | ONLY(j)
            :: else
            fi
        }
        dependsOn[N + i] = 0;
        answeredBy[N + i] = helpers | MESSAGES_OF(helpers)
    }
    TRACE(byAnyEdge, ANY_EDGE)
}
