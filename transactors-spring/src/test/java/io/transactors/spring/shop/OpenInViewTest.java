package io.transactors.spring.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** A context is bound to the thread first, as open-in-view does for each request. */
class OpenInViewTest extends Shop {
    @BeforeEach
    void beginRequest() {
        add("a");
        TransactionSynchronizationManager.bindResource(factory, new EntityManagerHolder(factory.createEntityManager()));
    }

    @AfterEach
    void endRequest() {
        ((EntityManagerHolder) TransactionSynchronizationManager.unbindResource(factory))
                .getEntityManager()
                .close();
    }

    @Test
    void aTransactionHasItsOwnContextAndTheRequestSeesWhatThatWrote() throws SQLException {
        assertThat(items.findByName("a").amount).isZero();
        run(() -> {
            items.findByName("a").amount++;
            add("b");
            conflict.meet();
        });
        assertThat(activeConnections()).isZero();
        assertThat(items.findByName("a").amount).isOne();
        assertThat(items.count()).isEqualTo(2);
        assertCommitted("a", "b");
    }

    @Test
    void aChangeToTheRequestsEntityIsRefusedUnlessItIsSaved() {
        Item early = items.findByName("a");
        assertThatThrownBy(() -> run(() -> {
                    early.amount = 5;
                    add("b");
                }))
                .hasMessageContaining("open-in-view");
        assertThatThrownBy(() -> run(() -> items.findByName("a"))).hasMessageContaining("open-in-view");
        items.save(early);
        run(() -> add("c"));
        assertCommitted("a", "c");
        assertThat(storedAmount()).isEqualTo(5);
    }

    @Test
    void theRequestsEntityLoadsLazilyInEachRunAndTheRequestGoesOn() {
        Item early = items.findByName("a");
        run(() -> {
            items.findByName("a");
            if (conflict.meet() == 2) {
                assertThat(early.parts).isEmpty();
            }
        });
        assertThat(items.findByName("a")).isNotSameAs(early);
    }
}
