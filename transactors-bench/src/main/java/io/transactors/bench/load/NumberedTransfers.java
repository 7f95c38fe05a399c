package io.transactors.bench.load;

import io.transactors.actor.Server;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.stm.TLong;
import java.util.concurrent.atomic.LongAdder;

/** Every block moves money between the same two refs, and then asks one server for an id. */
final class NumberedTransfers {
    private NumberedTransfers() {}

    private static final class Ids extends Server<Integer, Long> {
        final TLong issued = TLong.of(0);

        @Override
        protected Long handle(Integer client) {
            return issued.add(1);
        }
    }

    static void run(Meter meter) {
        TLong from = TLong.of(0);
        TLong to = TLong.of(0);
        LongAdder outOfStep = new LongAdder();
        try (Ids ids = new Ids()) {
            meter.runClients((demand, client) -> {
                boolean[] inStep = new boolean[1];
                while (demand.hasMore()) {
                    demand.atomic(() -> {
                        from.add(-1);
                        inStep[0] = to.add(1) == ids.call(client);
                    });
                    if (!inStep[0]) {
                        outOfStep.increment();
                    }
                }
            });
            WrongAnswerException.expect("the number of ids", meter.commits(), ids.issued.get());
        }
        WrongAnswerException.expect("the number of transfers with another's id", 0, outOfStep.sum());
        WrongAnswerException.expect("the sum taken", meter.commits(), -from.get());
        WrongAnswerException.expect("the sum given", meter.commits(), to.get());
    }
}
