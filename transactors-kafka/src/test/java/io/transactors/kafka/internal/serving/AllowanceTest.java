package io.transactors.kafka.internal.serving;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class AllowanceTest {
    @Test
    void partitionsThatEachSpendItAllTakeTurns() {
        AtomicLong clock = new AtomicLong();
        Allowance allowance = new Allowance(8, clock::get);
        List<Integer> served = new ArrayList<>();
        for (int transaction = 0; transaction < 6; transaction++) {
            for (int partition = 0; partition < 3; partition++) {
                allowance.start();
                while (allowance.claim(partition)) {
                    served.add(partition);
                    clock.addAndGet(2);
                }
                allowance.stop();
            }
            allowance.renew();
        }
        assertThat(served).containsExactly(0, 1, 2, 0, 1, 2);
    }
}
