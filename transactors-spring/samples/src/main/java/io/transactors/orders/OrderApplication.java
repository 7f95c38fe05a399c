package io.transactors.orders;

import io.transactors.spring.EnableTransactors;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** The service. It keeps its data in {@code orders.db}, or wherever {@code --spring.datasource.url} says. */
@SpringBootApplication(proxyBeanMethods = false)
@EnableTransactors
public final class OrderApplication {
    private OrderApplication() {}

    public static void main(String[] arguments) {
        SpringApplication.run(OrderApplication.class, arguments);
    }
}
