package io.transactors.bench.durable;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.task.helper.OneTimeTask;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import io.transactors.bench.measure.WrongAnswerException;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

/** db-scheduler at its fastest: tasks with no data and no effect, fetched in large batches with SKIP LOCKED. */
final class ScheduledTasks {
    private static final double REFILL_AT_TASKS_PER_THREAD = 4;
    private static final double MOST_TASKS_PER_THREAD = 20;

    private ScheduledTasks() {}

    static double rate(Bench bench, int count, int threads) throws IOException, SQLException, InterruptedException {
        try (Place place = bench.place()) {
            place.execute("""
                    CREATE TABLE scheduled_tasks (
                      task_name text, task_instance text, task_data bytea, version bigint NOT NULL, priority smallint,
                      execution_time timestamptz NOT NULL, picked boolean NOT NULL, picked_by text,
                      last_heartbeat timestamptz, last_success timestamptz, last_failure timestamptz,
                      consecutive_failures integer, PRIMARY KEY (task_name, task_instance));
                    CREATE INDEX ON scheduled_tasks (execution_time)""");
            CountDownLatch left = new CountDownLatch(count);
            OneTimeTask<Void> task = Tasks.oneTime("add").execute((instance, context) -> left.countDown());
            Scheduler scheduler = Scheduler.create(place.pool(threads + 2), task)
                    .threads(threads)
                    .pollUsingLockAndFetch(REFILL_AT_TASKS_PER_THREAD, MOST_TASKS_PER_THREAD)
                    .pollingInterval(Duration.ofMillis(50))
                    .build();
            scheduler.scheduleBatch(
                    IntStream.range(0, count).mapToObj(i -> task.instance(Integer.toString(i))), Instant.now());
            place.execute("ANALYZE scheduled_tasks");
            long began = System.nanoTime();
            long nanos;
            scheduler.start();
            try {
                left.await();
                nanos = System.nanoTime() - began;
            } finally {
                scheduler.stop();
            }
            WrongAnswerException.expect(
                    "The number of tasks left",
                    0,
                    Long.parseLong(place.select("SELECT count(*) FROM scheduled_tasks")));
            return count * 1e9 / nanos;
        }
    }
}
