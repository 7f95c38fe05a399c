/*
 * The programs. Each is a pattern of messages that can run to its end, with calls added at any places. A server always
 * answers, so no call can excuse a program from ending.
 */

#define LENGTH 14
#define STEP(kind, argument) ((kind) * 4 + (argument))
#define STOP 0
#define CALLS_SERVER 1
#define SENDS 2
#define RECEIVES 3
#define UPDATES 4
#define NEEDS_WRITE 5
#define THROWS 6
#define ENDS 7

#define CALL(server) STEP(CALLS_SERVER, server)
#define SEND(receiver) STEP(SENDS, receiver)
#define RECEIVE(sender) STEP(RECEIVES, sender)  /* picks that sender's message, which the engine cannot foresee */
#define UPDATE STEP(UPDATES, 0)                 /* reads and writes the one ref */
#define LOOK_UP(sender) STEP(NEEDS_WRITE, sender) /* throws unless it sees what that sender wrote along with its message */
#define THROW STEP(THROWS, 0)
#define END STEP(ENDS, 0)                       /* of a block */

#define SCRIPT(t, position) script[(t) * LENGTH + (position)]
byte script[N * LENGTH];
byte capacity = UNBOUNDED; /* of each mailbox */

/* Used only while the program is being chosen. */
byte callers = EVERYBODY, callsLeft = CALLS, place;

#define ADD(t, step) SCRIPT(t, position[t]) = step; position[t]++
#define BLOCK0(t) ADD(t, END)
#define BLOCK1(t, a) ADD(t, a); BLOCK0(t)
#define BLOCK2(t, a, b) ADD(t, a); BLOCK1(t, b)
#define BLOCK4(t, a, b, c, d) ADD(t, a); ADD(t, b); BLOCK2(t, c, d)

#define STRANGERS 1
#define HANDOVER 2
#define QUESTION 3
#define LOGGER 4
#define AUDIT 5
#define HELPERS 6
#define RELAY 7
#define JOB 8
#define REFUSAL 9
#define FULL_MAILBOX 10
#define SHARED_REF 11
#define LATE_PRODUCER 12

#ifdef PATTERN
#define MAY_BE(pattern) (PATTERN == pattern)
#else
#define MAY_BE(pattern) true
#endif

inline choosePattern() {
    if
    :: d_step { MAY_BE(STRANGERS) -> BLOCK0(0); BLOCK0(1); BLOCK0(2) }
    :: d_step { MAY_BE(HANDOVER) -> BLOCK1(0, SEND(1)); BLOCK1(1, RECEIVE(0)); BLOCK0(2) }
    :: d_step { MAY_BE(QUESTION) -> BLOCK2(0, SEND(1), RECEIVE(1)); BLOCK2(1, RECEIVE(0), SEND(0)); BLOCK0(2) }
    :: d_step { MAY_BE(LOGGER) -> BLOCK1(0, SEND(2)); BLOCK1(1, SEND(2)); BLOCK2(2, RECEIVE(0), RECEIVE(1)) }
    /* The auditor looks like a helper while the first block waits for its approval, but never answers. */
    :: d_step { MAY_BE(AUDIT) -> BLOCK2(0, SEND(1), RECEIVE(2)); BLOCK1(1, RECEIVE(0)); BLOCK1(2, SEND(0)) }
    :: d_step { MAY_BE(HELPERS) ->
        BLOCK4(0, SEND(1), SEND(2), RECEIVE(1), RECEIVE(2));
        BLOCK2(1, RECEIVE(0), SEND(0));
        BLOCK2(2, RECEIVE(0), SEND(0))
    }
    :: d_step { MAY_BE(RELAY) ->
        BLOCK2(0, SEND(1), RECEIVE(2)); BLOCK2(1, RECEIVE(0), SEND(2)); BLOCK2(2, RECEIVE(1), SEND(0))
    }
    /* A worker throws if it gets a job that is not committed yet, while a client waits for its answer. */
    :: d_step { MAY_BE(JOB) ->
        BLOCK1(0, SEND(2));
        BLOCK2(1, SEND(2), RECEIVE(2));
        BLOCK4(2, RECEIVE(1), RECEIVE(0), LOOK_UP(0), SEND(1));
        callers = ONLY(0) | ONLY(1)
    }
    /* A worker's exception has to get out before it answers. */
    :: d_step { MAY_BE(REFUSAL) ->
        BLOCK2(0, SEND(1), RECEIVE(1));
        BLOCK2(1, RECEIVE(0), THROW); BLOCK2(1, RECEIVE(0), SEND(0));
        BLOCK0(2);
        callers = ONLY(0) | ONLY(2)
    }
    :: d_step { MAY_BE(FULL_MAILBOX) ->
        BLOCK1(0, SEND(1)); BLOCK1(0, SEND(1));
        for (i : 1 .. 3) { BLOCK2(0, CALL(0), SEND(1)) }
        for (i : 1 .. 5) { BLOCK1(1, RECEIVE(0)) }
        capacity = 1;
        callers = ONLY(1)
    }
    :: d_step { MAY_BE(SHARED_REF) ->
        for (i : 0 .. N - 1) { BLOCK2(i, UPDATE, CALL(0)) }
        callers = 0
    }
    :: d_step { MAY_BE(LATE_PRODUCER) ->
        BLOCK1(0, RECEIVE(2)); BLOCK1(1, RECEIVE(2)); BLOCK2(2, SEND(0), SEND(1));
        phase[2] = LATE
    }
    fi
}

/* Adds a call to a thread's script, before any of its steps. */
inline mayAddCall(t, server) {
    if
    :: skip
    :: HAS(callers, t) && callsLeft > 0 ->
        do
        :: place < position[t] - 1 -> place++
        :: break
        od;
        callsLeft--;
        d_step {
            for (i : 1 .. position[t] - place) {
                SCRIPT(t, position[t] - i + 1) = SCRIPT(t, position[t] - i)
            }
            SCRIPT(t, place) = CALL(server);
            position[t]++;
            place = 0
        }
    fi
}

inline chooseProgram() {
    choosePattern();
    do
    :: me < N * SERVERS -> mayAddCall(me / SERVERS, me % SERVERS); me++
    :: else -> break
    od;
    callers = 0;
    callsLeft = 0;
    d_step { for (i : 0 .. N - 1) { position[i] = 0 }; skip }
}
