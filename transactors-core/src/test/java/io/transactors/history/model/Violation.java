package io.transactors.history.model;

import java.util.List;
import java.util.stream.Collectors;

/** A broken promise, with the part of the history that shows it. */
public final class Violation extends Exception {
    private static final long serialVersionUID = 1;

    public enum Rule {
        OPACITY,
        SERIALIZABILITY,
        COMMUNICATION_SAFETY,
        DELIVERY,
        TERMINATION,
        /** A bounded mailbox did not hold its senders back. */
        OVERFLOW,
        STALL,
        STARVATION,
        WASTED_RUNS,
        UNEXPECTED_EXCEPTION,
        /** The search for an order gave up, so the history is not known to be right. */
        UNDECIDED
    }

    public final Rule rule;

    public Violation(Rule rule, String what, List<?> evidence) {
        this(rule + ": " + what + indented(evidence), rule);
    }

    private Violation(String message, Rule rule) {
        super(message);
        this.rule = rule;
    }

    public Violation with(List<?> moreEvidence) {
        Violation fuller = new Violation(getMessage() + indented(moreEvidence), rule);
        fuller.initCause(getCause());
        return fuller;
    }

    private static String indented(List<?> lines) {
        return lines.stream().map(line -> "\n  " + line).collect(Collectors.joining());
    }
}
