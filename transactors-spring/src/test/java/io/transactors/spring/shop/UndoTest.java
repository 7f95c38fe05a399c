package io.transactors.spring.shop;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Server;
import java.time.Duration;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionTemplate;

/** An undo drops a persistence context that it opened. One that was open before cannot be undone, and fails the whole. */
class UndoTest extends Shop {
    private final Server<Runnable, String> server = Server.of(work -> {
        work.run();
        return "done";
    });

    private void undo(String kind, Runnable work) {
        TransactionTemplate nested = new TransactionTemplate(template.getTransactionManager());
        nested.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED);
        Consumer<Runnable> savepoint = switch (kind) {
            case "NESTED" -> body -> nested.executeWithoutResult(status -> body.run());
            case "block" -> body -> atomic(body::run);
            default -> server::call;
        };
        assertThatThrownBy(() -> savepoint.accept(() -> {
                    work.run();
                    throw new Planned();
                }))
                .isInstanceOf(Planned.class);
    }

    private void assertFailsClearly(Runnable body) {
        assertThatThrownBy(() -> run(body))
                .isInstanceOf(UnexpectedRollbackException.class)
                .hasMessageContaining("an undo cannot reach entities");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NESTED", "block", "request"})
    void anUndoBeforeTheFirstUseOfJpaIsExact(String kind) {
        run(() -> {
            undo(kind, () -> add("pending"));
            undo(kind, () -> {
                add("flushed");
                entities.flush();
            });
            add("kept");
        });
        assertCommitted("kept");
        assertThat(heard).containsExactly("kept of 1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NESTED", "block", "request"})
    void anUndonePersistFlushOrSetterFailsTheTransaction(String kind) {
        run(() -> add("a"));
        assertFailsClearly(() -> {
            add("outer");
            undo(kind, () -> add("inner"));
        });
        assertFailsClearly(() -> {
            add("outer");
            undo(kind, items::count);
        });
        assertFailsClearly(() -> {
            Item item = items.findByName("a");
            undo(kind, () -> item.amount = 5);
        });
        assertCommitted("a");
        assertThat(storedAmount()).isZero();
        assertThat(heard).containsExactly("a of 1");
    }

    @Test
    void aPlainHandlerSharesItsCallersContextAndATimedOneIsRefused() {
        Runnable look = () -> assertThat(items.findByName("a")).isNotNull();
        assertThatThrownBy(() -> run(() -> {
                    add("a");
                    server.call(look, Duration.ofMinutes(1));
                }))
                .hasMessageContaining("A handler on another thread cannot use JPA");
        run(() -> {
            add("a");
            server.call(look);
        });
        assertCommitted("a");
    }

    @Test
    void aTimedHandlerMayUseJpaBeforeItsCallerDoes() {
        template.setTimeout(60);
        run(() -> {
            server.call(() -> add("a"));
            items.findByName("a").amount = 5;
            conflict.meet();
        });
        assertCommitted("a");
        assertThat(storedAmount()).isEqualTo(5);
        assertThat(heard).containsExactly("a of 1");
    }
}
