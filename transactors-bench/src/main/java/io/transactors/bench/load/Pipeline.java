package io.transactors.bench.load;

import static io.transactors.stm.Stm.atomic;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Transactor;
import io.transactors.bench.measure.WrongAnswerException;
import java.util.Arrays;

/** Each block sends two items to a stage, which passes them on to a sink, one in a block. Both mailboxes are bounded. */
final class Pipeline {
    private static final ActorOptions BOUNDED = ActorOptions.defaults().capacity(8);

    private Pipeline() {}

    private record Item(int client, long number) {}

    private static final class Stage extends Transactor<Item> {
        private final Sink sink;

        Stage(Sink sink) {
            super(BOUNDED);
            this.sink = sink;
        }

        @Override
        protected void run() {
            while (true) {
                atomic(() -> sink.send(receive()));
            }
        }
    }

    private static final class Sink extends Transactor<Item> {
        private final long[] received;
        private long outOfOrder;

        Sink(int clients) {
            super(BOUNDED);
            received = new long[clients];
        }

        @Override
        protected void run() {
            while (true) {
                Item item = atomic(() -> receive());
                if (item.number() != received[item.client()]++) {
                    outOfOrder++;
                }
            }
        }
    }

    static void run(Meter meter) {
        Sink sink = new Sink(meter.clients());
        Stage stage = new Stage(sink);
        try (sink;
                stage) {
            sink.start();
            stage.start();
            meter.runClients((demand, client) -> {
                for (long sent = 0; demand.hasMore(); sent += 2) {
                    long first = sent;
                    demand.atomic(() -> {
                        stage.send(new Item(client, first));
                        stage.send(new Item(client, first + 1));
                    });
                }
            });
        }
        meter.includeUntilNow();
        stage.join();
        sink.join();
        WrongAnswerException.expect("the number of items out of order", 0, sink.outOfOrder);
        WrongAnswerException.expect(
                "the number of items",
                2 * meter.commits(),
                Arrays.stream(sink.received).sum());
    }
}
