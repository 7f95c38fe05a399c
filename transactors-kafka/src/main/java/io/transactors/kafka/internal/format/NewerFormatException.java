package io.transactors.kafka.internal.format;

/** What is stored is for a later version of the library. Trying again does not help. */
public final class NewerFormatException extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    NewerFormatException(String finding) {
        super(finding + ". It is left as it is, for a later version of the library.");
    }
}
