package io.transactors.internal.support;

import java.util.List;

/**
 * Makes a stack overflow happen before a step that others depend on, not in the middle of it or of its cleanup.
 */
public final class StackProbe {
    private static final int FRAMES = 28;
    private static final int AMPLE_FRAMES = 96;
    private static final int FRAMES_TO_LOAD_CLASSES = 600;

    /** Whether {@link #enterWideFrame} works: on HotSpot with its own compilers, where a page is known to be 4 KB. */
    private static final boolean CHECKS_WIDE_FRAMES = List.of("amd64", "x86_64").contains(System.getProperty("os.arch"))
            && System.getProperty("java.vm.name", "").endsWith("Server VM")
            && !System.getProperty("java.vm.version", "").contains("jvmci");

    @SuppressWarnings("FieldCanBeFinal") // the compiler must not know that it stays false
    private static boolean never;

    private StackProbe() {}

    public static void require() {
        if (CHECKS_WIDE_FRAMES) {
            enterWideFrame();
        } else {
            probe(FRAMES);
        }
    }

    /**
     * Asks for a page of stack with one store, where a recursion takes as long as a whole call to a server. Compiled code
     * has no such frame, but checks on entry that there is room for it, in case it must return to the interpreter at the
     * branch below.
     */
    @SuppressWarnings({"UnusedVariable", "unused"})
    private static void enterWideFrame() {
        long aA, aB, aC, aD, aE, aF, aG, aH, aI, aJ, aK, aL, aM, aN, aO, aP, aQ, aR, aS, aT;
        long bA, bB, bC, bD, bE, bF, bG, bH, bI, bJ, bK, bL, bM, bN, bO, bP, bQ, bR, bS, bT;
        long cA, cB, cC, cD, cE, cF, cG, cH, cI, cJ, cK, cL, cM, cN, cO, cP, cQ, cR, cS, cT;
        long dA, dB, dC, dD, dE, dF, dG, dH, dI, dJ, dK, dL, dM, dN, dO, dP, dQ, dR, dS, dT;
        long eA, eB, eC, eD, eE, eF, eG, eH, eI, eJ, eK, eL, eM, eN, eO, eP, eQ, eR, eS, eT;
        long fA, fB, fC, fD, fE, fF, fG, fH, fI, fJ, fK, fL, fM, fN, fO, fP, fQ, fR, fS, fT;
        long gA, gB, gC, gD, gE, gF, gG, gH, gI, gJ, gK, gL, gM, gN, gO, gP, gQ, gR, gS, gT;
        long hA, hB, hC, hD, hE, hF, hG, hH, hI, hJ, hK, hL, hM, hN, hO, hP, hQ, hR, hS, hT;
        long iA, iB, iC, iD, iE, iF, iG, iH, iI, iJ, iK, iL, iM, iN, iO, iP, iQ, iR, iS, iT;
        long jA, jB, jC, jD, jE, jF, jG, jH, jI, jJ, jK, jL, jM, jN, jO, jP, jQ, jR, jS, jT;
        long kA, kB, kC, kD, kE, kF, kG, kH, kI, kJ, kK, kL, kM, kN, kO, kP, kQ, kR, kS, kT;
        long lA, lB, lC, lD, lE, lF, lG, lH, lI, lJ, lK, lL, lM, lN, lO, lP, lQ, lR, lS, lT;
        long mA, mB, mC, mD, mE, mF, mG, mH, mI, mJ, mK, mL, mM, mN, mO, mP, mQ, mR, mS, mT;
        if (never) {
            mT = 0; // keeps the frame wide if a tool rewrites the class
            throw new AssertionError();
        }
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
