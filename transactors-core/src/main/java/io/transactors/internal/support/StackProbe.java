package io.transactors.internal.support;

/**
 * Makes a stack overflow happen before a step that others depend on, not in the middle of it or of its cleanup.
 */
public final class StackProbe {
    private static final int FRAMES = 28;
    private static final int AMPLE_FRAMES = 96;
    private static final int FRAMES_TO_LOAD_CLASSES = 600;

    private StackProbe() {}

    public static void require() {
        probe(FRAMES);
    }

    /** For a step that takes microseconds anyway, and may go deep into the JDK. */
    public static void requireAmple() {
        probe(AMPLE_FRAMES);
    }

    public static boolean isEnoughToLoadClasses() {
        try {
            probe(FRAMES_TO_LOAD_CLASSES);
            return true;
        } catch (StackOverflowError overflow) {
            return false;
        }
    }

    private static void probe(int frames) {
        if (descend(frames, 1, 2, 3, 4, 5, 6, 7, 8) == 0) {
            throw new AssertionError("the sum is used only so that the compiler keeps the calls");
        }
    }

    /** The arguments stay live across the call, which makes each frame large even when compiled. */
    private static long descend(int frames, long a, long b, long c, long d, long e, long f, long g, long h) {
        return frames == 0 ? a : descend(frames - 1, b, c, d, e, f, g, h, a) | a | b | c | d | e | f | g | h;
    }
}
