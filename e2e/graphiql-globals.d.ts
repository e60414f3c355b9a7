// What GraphiQL's UMD files, which ship no types, give the page's start.js.
declare const React: any, ReactDOM: any, GraphiQL: any, GraphiQLPluginExplorer: any;
