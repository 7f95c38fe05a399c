package io.transactors.internal.block;

/**
 * Undoes a run on a fresh stack, when its own has overflowed. The cleanup itself is shallow, but the first time that it
 * runs the JVM must load and link it, which takes tens of kilobytes.
 */
final class Rescue implements Runnable {
    private final Rollback rollback;

    private Rescue(Rollback rollback) {
        this.rollback = rollback;
    }

    /** Uses nothing but {@link Thread}, which every JVM has loaded. */
    static void release(Rollback rollback) {
        Thread thread;
        try {
            thread = new Thread(null, new Rescue(rollback), "transactors-rescue", 0, false);
            thread.start();
        } catch (VirtualMachineError noThread) {
            rollback.release();
            return;
        }
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join(); // the cleanup waits for no block, so this ends
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void run() {
        rollback.release();
    }
}
