package io.transactors.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.insight.Insight;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.transaction.TransactionManager;
import org.springframework.transaction.annotation.AnnotationTransactionAttributeSource;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.interceptor.TransactionInterceptor;

/** {@code @Transactional}, with a manager that is declared by hand before or after the bean, or by the annotation. */
@ParameterizedClass
@ValueSource(strings = {"manager first", "manager last", "enabled"})
class AnnotationTest extends Fixture {
    private final String setup;
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private Service service;

    @EnableTransactionManagement(proxyTargetClass = true)
    static class Annotations {}

    @EnableTransactors
    static class Enabled {}

    static class Service {
        /** Makes the proxy early, as any cycle does. */
        @Autowired
        Service self;

        @Transactional
        <T> T call(Callable<T> work) throws Exception {
            return work.call();
        }

        @Transactional(rollbackFor = IOException.class, noRollbackFor = Planned.class)
        <T> T reversed(Callable<T> work) throws Exception {
            return work.call();
        }
    }

    AnnotationTest(String setup) {
        this.setup = setup;
    }

    @BeforeEach
    void start() {
        context.register(Annotations.class);
        if (setup.equals("manager first")) {
            context.registerBean(BlockTransactionManager.class, () -> manager);
        }
        context.register(Service.class);
        if (setup.equals("manager last")) {
            context.registerBean(BlockTransactionManager.class, () -> manager);
        } else if (setup.equals("enabled")) {
            context.register(Enabled.class);
            context.registerBean(DataSource.class, database::dataSource);
        }
        context.refresh();
        service = context.getBean(Service.class);
    }

    @AfterEach
    void stop() {
        context.close();
    }

    private <T> T addAndThrow(int n, Exception failure) throws Exception {
        add(n);
        throw failure;
    }

    @Test
    void eachRunPassesThroughTheInnerAdvice() throws Exception {
        ((Advised) service).addAdvice((MethodInterceptor) invocation -> {
            heard.add("advice");
            return invocation.proceed();
        });
        assertThat(service.call(conflict::meet)).isEqualTo(2);
        assertThat(heard).hasSize(2);
        assertThat(Insight.blocks().get(Service.class.getName() + ".call").rollbacks())
                .containsKey("conflict");
    }

    @Test
    void aCheckedExceptionOfAnEarlierRunIsForgotten() throws Exception {
        assertThat(service.<String>call(() -> conflict.meet() == 1 ? addAndThrow(1, new IOException()) : "second"))
                .isEqualTo("second");
        assertCommitted();
    }

    @Test
    void theRollbackRulesDecideForRowsAndMemory() {
        assertThatThrownBy(() -> service.call(() -> addAndThrow(1, new IOException())))
                .isInstanceOf(IOException.class);
        assertThatThrownBy(() -> service.call(() -> addAndThrow(2, new Planned())))
                .isInstanceOf(Planned.class);
        assertThatThrownBy(() -> service.reversed(() -> addAndThrow(4, new IOException())))
                .isInstanceOf(IOException.class);
        assertThatThrownBy(() -> service.reversed(() -> addAndThrow(8, new Planned())))
                .isInstanceOf(Planned.class);
        assertCommitted(1, 8);
    }

    @Test
    void aFailedFutureRollsBack() throws Exception {
        CompletableFuture<String> failed = CompletableFuture.failedFuture(new Planned());
        Object returned = service.call(() -> {
            add(1);
            return failed;
        });
        assertThat(returned).isSameAs(failed);
        assertCommitted();
    }

    @Test
    void aProxyThatIsNoBeanIsRefusedASecondRun() {
        ProxyFactory factory = new ProxyFactory(new Service());
        factory.addAdvice(new TransactionInterceptor(
                (TransactionManager) manager, new AnnotationTransactionAttributeSource(false)));
        assertThatThrownBy(() -> ((Service) factory.getProxy()).call(() -> {
                    add(1);
                    return conflict.meet();
                }))
                .hasMessageContaining("skip the advice");
        assertCommitted();
    }
}
