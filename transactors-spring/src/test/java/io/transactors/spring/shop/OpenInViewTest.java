package io.transactors.spring.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.persistence.EntityManager;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** A request's persistence context could not follow the runs of its transactions. */
class OpenInViewTest extends Shop {
    @Test
    void itIsOffByDefaultAndFailsTheStartIfItIsOn() {
        assertThat(CONTEXT.getEnvironment().getProperty("spring.jpa.open-in-view"))
                .isEqualTo("false");
        assertThatThrownBy(() -> SpringApplication.run(
                                Application.class, "--spring.jpa.open-in-view=true", "--spring.main.banner-mode=off")
                        .close())
                .hasStackTraceContaining("Remove the property");
    }

    @Test
    void aContextThatAFilterHasBoundIsRefused() {
        try (EntityManager request = factory.createEntityManager()) {
            TransactionSynchronizationManager.bindResource(factory, new EntityManagerHolder(request));
            try {
                assertThatThrownBy(() -> run(() -> add("a"))).hasMessageContaining("spring.jpa.open-in-view=false");
            } finally {
                TransactionSynchronizationManager.unbindResource(factory);
            }
        }
        assertCommitted();
    }
}
