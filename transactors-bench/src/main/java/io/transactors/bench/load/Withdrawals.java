package io.transactors.bench.load;

import static io.transactors.stm.Stm.atomic;

import io.transactors.actor.Transactor;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.examples.PlannedFailure;
import io.transactors.stm.TLong;

/** The README's program: a block tells an auditor of a withdrawal and then makes it, unless it overdraws. */
final class Withdrawals {
    private static final long OPENING_BALANCE = 1L << 50;
    private static final long AMOUNT = 30;
    private static final int ONE_OVERDRAFT_IN = 10;

    private Withdrawals() {}

    private static final class Auditor extends Transactor<Long> {
        final TLong total = TLong.of(0);

        @Override
        protected void run() {
            while (true) {
                atomic(() -> total.add(receive()));
            }
        }
    }

    static void run(Meter meter) {
        TLong balance = TLong.of(OPENING_BALANCE);
        Auditor auditor = new Auditor();
        try (auditor) {
            auditor.start();
            meter.runClients((demand, client) -> {
                for (long block = client + 1L; demand.hasMore(); block++) {
                    long amount = block % ONE_OVERDRAFT_IN == 0 ? OPENING_BALANCE + 1 : AMOUNT;
                    try {
                        demand.atomic(() -> {
                            auditor.send(amount);
                            if (balance.add(-amount) < 0) {
                                throw new PlannedFailure();
                            }
                        });
                    } catch (PlannedFailure overdrawn) {
                        // The totals below show that it had no effect.
                    }
                }
            });
        }
        meter.includeUntilNow();
        auditor.join();
        WrongAnswerException.expect("the sum withdrawn", AMOUNT * meter.commits(), OPENING_BALANCE - balance.get());
        WrongAnswerException.expect("the sum audited", AMOUNT * meter.commits(), auditor.total.get());
    }
}
