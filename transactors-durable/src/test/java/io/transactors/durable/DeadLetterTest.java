package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.contract.Accounts;
import io.transactors.stm.ConnectionFailedException;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DeadLetterTest extends Contract {
    private static final StoreOptions ONE_TRY = StoreOptions.defaults().retryDelays();

    @Test
    void aFailureThatRestsOnAStaleStateMakesNoLetter() throws Exception {
        SqlStore store = site.open(ONE_TRY, accounts);
        site.openSender(elsewhere);
        accounts.get("funds");
        elsewhere.add("funds", 10);
        accounts.send("a", accounts.script(self -> accounts.add("funds", -10)));
        drain(store);
        assertThat(store.deadLetters(1)).isEmpty();
        assertThat(elsewhere.get("funds")).isZero();
    }

    @Test
    void aHandlersOwnOutageIsReportedAndInTheEndItsFailure() throws Exception {
        StoreOptions options = StoreOptions.defaults().retryDelays();
        options.settings.outagePatienceNanos = 0;
        SqlStore store = site.open(options, accounts);
        Accounts.Run failing = accounts.script(self -> {
            throw new ConnectionFailedException("another database", new IOException());
        });
        atomic(() -> List.of(new Accounts.Add(1), failing, new Accounts.Add(1))
                .forEach(request -> accounts.send("a", request)));
        drain(store);

        assertThat(accounts.get("a")).isEqualTo(2);
        assertThat(store.deadLetters(10))
                .singleElement()
                .extracting(FailedRequest::failure)
                .asString()
                .contains("another database");
        assertThat(warnings().get(0)).contains("key 'a'", "its key waits", "another database");
    }
}
