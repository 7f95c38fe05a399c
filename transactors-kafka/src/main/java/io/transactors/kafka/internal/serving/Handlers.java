package io.transactors.kafka.internal.serving;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.form.Texts;
import io.transactors.durable.internal.handling.StoreSettings;
import io.transactors.internal.support.Deadline;
import io.transactors.kafka.internal.cluster.ClientSettings;
import io.transactors.kafka.internal.cluster.Inspector;
import io.transactors.kafka.internal.format.Identity;
import io.transactors.kafka.internal.format.NewerFormatException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This JVM's instance of Kafka Streams, from its start to its close. */
public final class Handlers {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");

    /** For the last commit and for leaving the group, after the handlers' own time. */
    private static final Duration LEAVING = Duration.ofSeconds(10);

    private final Services services;
    private final StreamClients clients;
    private final KafkaStreams streams;
    private final ScheduledExecutorService purges = Executors.newSingleThreadScheduledExecutor(work -> {
        Thread thread = new Thread(work, "transactors-kafka-purge");
        thread.setDaemon(true);
        return thread;
    });

    public Handlers(Services services, ClientSettings settings, Identity identity) {
        this.services = services;
        clients = new StreamClients(services, settings.transactionNanos());
        streams = new KafkaStreams(RequestProcessor.topology(services, clients), settings.streams(identity), clients);
        streams.setUncaughtExceptionHandler(this::afterFailure);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // a purge reports its own failure
    public void start(Inspector inspector, long purgeMillis) {
        streams.start();
        purges.scheduleWithFixedDelay(() -> purge(inspector), purgeMillis, purgeMillis, MILLISECONDS);
    }

    private void purge(Inspector inspector) {
        try {
            inspector.purge(List.copyOf(services.partitions));
        } catch (RuntimeException failure) {
            if (!services.isClosing()) {
                LOG.warn(
                        "Cannot delete the handled requests of {} for now: {}",
                        services.store,
                        Texts.quoted(failure.toString()));
            }
        }
    }

    /** Nothing of the failed transaction counts, so a new thread can go on from the last commit. */
    private StreamThreadExceptionResponse afterFailure(Throwable failure) {
        boolean lasting = Texts.causes(failure).stream()
                .anyMatch(cause -> cause instanceof Error
                        || cause instanceof NewerFormatException
                        || cause instanceof AuthorizationException
                        || cause instanceof UnsupportedVersionException);
        if (services.isClosing()) {
            LOG.debug("A stream thread of {} failed during its close.", services.store, failure);
        } else if (lasting) {
            LOG.error("This JVM handles no more requests of {}. They stay stored.", services.store, failure);
        } else {
            LOG.warn("A stream thread of {} failed, and a new one takes its place.", services.store, failure);
            LockSupport.parkNanos(SECONDS.toNanos(1)); // in case that one fails at once too
            return StreamThreadExceptionResponse.REPLACE_THREAD;
        }
        return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }

    public boolean isRunning() {
        return streams.state().isRunningOrRebalancing();
    }

    public void close() {
        StoreSettings settings = services.store.settings();
        long nanos = Math.min(settings.closeNanos, 2 * settings.handlerNanos); // by then each has passed its own limit
        services.closeDeadline = Deadline.after(nanos);
        purges.shutdownNow();
        // A member that stays in the group keeps its partitions silent until its session ends.
        if (!streams.close(CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP)
                .withTimeout(LEAVING.plusNanos(nanos)))) {
            LOG.warn(
                    "{} closed without Kafka's answer. What it had not committed will be handled again.",
                    services.store);
            clients.cutOff();
        }
        services.workers.shutdownNow();
        services.listeners.shutdown();
        try {
            if (!services.listeners.awaitTermination(nanos, NANOSECONDS)) {
                services.listeners.shutdownNow();
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
    }
}
