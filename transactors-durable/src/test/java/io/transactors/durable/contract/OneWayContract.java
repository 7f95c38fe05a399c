package io.transactors.durable.contract;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.retry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One-way requests. */
public abstract class OneWayContract extends Fixture {
    private final StoreSite stores;

    protected OneWayContract(StoreSite stores) {
        this.stores = stores;
    }

    @Test
    public void eachSendTakesEffectOnceAndInOrderOnAnyNumberOfJvms() throws Exception {
        List<Journals> jvms = List.of(journals, new Journals(), new Journals());
        OpenedStore store = jvms.stream().map(stores::open).toList().get(0);
        List<String> lines = IntStream.range(0, 40).mapToObj(Integer::toString).toList();
        inParallel(5, sender -> {
            for (int i = 0; i < lines.size(); i++) {
                jvms.get(i % 3).send("key " + sender, lines.get(i));
            }
        });
        drain(store);
        for (int sender = 0; sender < 5; sender++) {
            assertThat(journals.read("key " + sender)).isEqualTo(lines);
        }
        if (ranWithoutConflict()) {
            assertThat(jvms.stream().mapToInt(jvm -> jvm.runs.get()).sum()).isEqualTo(200);
        }
    }

    /** Whether no run can have been lost, as happens on a machine that stalls for seconds. */
    protected abstract boolean ranWithoutConflict();

    @Test
    public void oneKeysSendsToAnotherKeepTheirOrder() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        Accounts.Run count = accounts.script(self -> {
            self.set(self.state() + 1);
            journals.send("j", self.state().toString());
        });
        inParallel(4, number -> {
            for (int i = 0; i < 10; i++) {
                accounts.send("a", count);
                accounts.call("a", count);
            }
        });
        drain(store);
        assertThat(journals.read("j"))
                .isEqualTo(
                        IntStream.rangeClosed(1, 80).mapToObj(Integer::toString).toList());
    }

    @Test
    public void aBacklogIsHandledManyRequestsToACommit() throws Exception {
        try (OpenedStore sender = stores.openSender(accounts)) {
            atomic(() -> IntStream.range(0, 3000).forEach(i -> accounts.send("k" + i % 300, new Accounts.Add(1))));
            assertThat(sender.backlog()).isEqualTo(3000);
        }
        drain(stores.open(accounts));
        await(() -> stores.stats().handled() == 3000);
        assertThat(stores.stats().commits()).isLessThan(1500);
        assertThat(accounts.get("k299")).isEqualTo(10);
    }

    @Test
    public void aBlocksSendsAndRefsLastTogetherOrNotAtAll() throws Exception {
        OpenedStore store = stores.open(journals);
        TLong sent = TLong.of(0);
        assertThatThrownBy(() -> atomic(() -> {
                    journals.send("j", "failed block");
                    sent.add(1);
                    throw new IOException("undone");
                }))
                .hasMessage("undone");
        atomic(() -> {
            Stm.orElse(
                    () -> {
                        journals.send("j", "abandoned branch");
                        retry();
                    },
                    () -> journals.send("j", "kept"));
            journals.send("k", "kept too");
            sent.add(2);
        });
        drain(store);
        assertThat(List.of(journals.read("j"), journals.read("k")))
                .containsExactly(List.of("kept"), List.of("kept too"));
        assertThat(sent.get()).isEqualTo(2);
    }

    @Test
    public void whatATransactorSendsForABlockOrAHandlerCommitsWithIt() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        Barrier meeting = new Barrier(2);
        Task<Boolean> partner = startAction(() -> {
            for (String line : List.of("beside a block", "beside a handler")) {
                atomic(() -> {
                    journals.send("partner", line);
                    meeting.await();
                });
            }
        });
        atomic(() -> {
            journals.send("j", "block");
            meeting.await();
        });
        accounts.send("a", accounts.script(self -> {
            journals.send("j", "handler");
            meeting.await();
        }));
        partner.get();
        drain(store);
        assertThat(journals.read("partner")).containsExactly("beside a block", "beside a handler");
        assertThat(journals.read("j")).containsExactly("block", "handler");
    }
}
