package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.TLong;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class SqliteTest extends StoreTestBase {
    @Override
    Site.Kind kind() {
        return Site.Kind.SQLITE;
    }

    @Test
    void anyFileNameWorks() {
        Path odd = folder.resolve("a b?mode=memory&x=%20#'.db");
        try (SqlStore store = SqlStore.open(odd, accounts)) {
            accounts.add("a", 1);
        }
        assertThat(odd).isNotEmptyFile();
    }

    @Test
    void aFileThatIsNoDatabaseIsRefusedUntouched() throws Exception {
        Files.writeString(site.file, "somebody's notes, which are longer than a database's header. ".repeat(100));
        byte[] before = Files.readAllBytes(site.file);
        assertThatThrownBy(() -> site.open(accounts))
                .isInstanceOf(ConnectionFailedException.class)
                .hasMessageContaining("store.db");
        assertThat(site.file).hasBinaryContent(before);
        assertThatThrownBy(() -> SqlStore.open(folder.resolve("missing/store.db"), accounts))
                .isInstanceOf(ConnectionFailedException.class);
    }

    @Test
    void aBlockThatHoldsTheWriteLockCanReadStatesAndRefsThatAQueuedCommitHolds() throws Exception {
        SqlStore store = site.open(accounts);
        site.execute("CREATE TABLE orders (id integer)");
        TLong ref = TLong.of(0);
        Gate gate = new Gate();
        Task<Boolean> holder = startAction(() -> atomic(() -> {
            Site.execute(store.database().connection(), "INSERT INTO orders VALUES (1)");
            gate.pass();
            accounts.add("not cached", 1);
            ref.add(1);
        }));
        gate.reached.await();
        Task<Boolean> queued = startAction(() -> atomic(() -> {
            ref.add(1);
            accounts.add("a", 1);
        }));
        await(() -> statsOfFirstStore().conflicts() > 0);
        gate.open.countDown();
        holder.get();
        queued.get();
        assertThat(List.of(ref.get(), accounts.get("a"), accounts.get("not cached"), site.rows("orders")))
                .containsExactly(2L, 1L, 1L, 1L);
    }
}
