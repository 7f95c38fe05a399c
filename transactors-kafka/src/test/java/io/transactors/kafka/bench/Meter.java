package io.transactors.kafka.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;

/** Times a workload from its first request's handler to its last one's, which leaves out joining the group. */
final class Meter {
    private final long requests;
    private final AtomicLong handled = new AtomicLong();
    private final CountDownLatch done = new CountDownLatch(1);
    private volatile long first;
    private volatile long last;

    Meter(Workload workload) {
        requests = workload.requests();
    }

    void count() {
        long count = handled.incrementAndGet();
        if (count == 1) {
            first = System.nanoTime();
        } else if (count == requests) {
            last = System.nanoTime();
            done.countDown();
        }
    }

    boolean isDone() {
        return done.getCount() == 0;
    }

    double awaitRate() throws InterruptedException {
        if (!done.await(600, SECONDS)) {
            throw new IllegalStateException("Only " + handled + " of " + requests + " requests were handled.");
        }
        return requests * 1e9 / (last - first);
    }
}
